/** What the partial-scan selectors share: what may and must be scanned, and how a choice is told. */
import { logicModelOf } from "../circuit/logic-model.js";
import { HOLDS_TEST_MODE } from "../circuit/rules/rule-report.js";
import { scannable } from "../circuit/rules/scannable.js";
import { traceChains } from "../circuit/rules/trace.js";
import type { Candidates, Choice } from "../circuit/structure/choice.js";
import { limitDepth } from "../circuit/structure/depth-limit.js";
import { FlipFlopGraph } from "../circuit/structure/flip-flop-graph.js";
import { shiftSchedule } from "../circuit/structure/shift-schedule.js";
import type { StepContext } from "../engine/plugin.js";
import { DftError } from "../errors.js";
import { instancePath, netPath } from "../model/names.js";
import type { PartialScan } from "../model/partial-scan.js";
import type { ScanElement, Selection } from "../model/scan-plan.js";
import { isTrailingEdge } from "../model/test-rules.js";
import { listOption, type ValueOf } from "../options.js";
import { listSome, wildcardMatcher } from "../text.js";

/** The options that every partial-scan selector has. */
export const SELECTOR_OPTIONS = {
  include: listOption("Flip-flops to scan in any case, by path; `*` and `?` are wildcards."),
  minSlackNs: {
    type: "number",
    description: "After a timing analysis, leave flip-flops whose data has less slack than this.",
  },
  maxDepth: {
    type: "integer",
    minimum: 0,
    description: "The most unscanned flip-flops on a path. A lower depth gives a shorter test.",
  },
} as const;

type SelectorOptions = ValueOf<{
  type: "object";
  additionalProperties: false;
  properties: typeof SELECTOR_OPTIONS;
}>;
type Context = StepContext<"netlist" | "rules">;

/** Fails if the design has scan chains already. */
export function refuseChains(context: Context, hint: string): void {
  if (traceChains(context.get("netlist"), context.get("rules").protocol).cells.length > 0)
    throw new DftError("has-chains", { message: "the design has scan chains already.", hint });
}

/** Knows which flip-flops may and must be scanned, and turns a choice into artifacts. */
export class Selector implements Candidates {
  readonly graph: FlipFlopGraph;
  readonly weights: readonly number[];
  readonly required: ReadonlySet<number>;
  /** By vertex; absent for a flip-flop that may not be scanned. */
  readonly elements: readonly (ScanElement | undefined)[];
  private readonly unscannable: Selection["unscanned"];

  constructor(
    private readonly context: Context,
    private readonly options: SelectorOptions,
  ) {
    const netlist = context.get("netlist");
    const rules = context.get("rules");
    const { protocol } = rules;
    this.refuseUnsupported();
    const critical = this.criticalInstances();
    const { elements, unscanned } = scannable(netlist, rules, (element) =>
      critical.has(element.instance)
        ? "its data has too little slack"
        : context.hooks.vetoFlipFlop.call(element, context),
    );
    const elementOf = new Map(elements.map((element) => [element.instance, element]));
    const clocked = rules.storage.filter(
      ({ kind, clock, reason }) => kind === "flip-flop" && clock && reason !== HOLDS_TEST_MODE,
    );
    const instances = clocked.map(({ instance }) => instance);
    this.unscannable = unscanned;
    this.graph = new FlipFlopGraph(logicModelOf(netlist), protocol, instances);
    this.elements = instances.map((instance) => elementOf.get(instance));
    this.weights = this.elements.map((element) => element?.bits ?? Infinity);

    const nameOf = (vertex: number): string => instancePath(netlist, instances[vertex]);
    const isIncluded = wildcardMatcher(options.include);
    // Unscanned flip-flops take several clocks in a row, which must not race another clock or edge.
    const racing = [...instances.keys()].filter((vertex) => {
      const { clock, edge } = clocked[vertex];
      const own = protocol.clocks.find(({ port }) => port === clock);
      const readsOther = (from: number): boolean => (clocked[from]?.clock ?? clock) !== clock;
      return !own || isTrailingEdge(own, edge!) || this.graph.predecessors[vertex].some(readsOther);
    });
    const stuck = racing.filter((vertex) => !this.elements[vertex]);
    if (stuck.length > 0) {
      const { reason } = unscanned.find(({ instance }) => instance === instances[stuck[0]])!;
      throw new DftError("cannot-leave-unscanned", {
        message: `${listSome(stuck.map(nameOf), 3)} must be scanned, since another clock or edge feeds it, but cannot be: ${reason}.`,
        hint: "Let it be scanned, or use the `scan` recipe, which takes it as unknown.",
      });
    }
    const included = [...instances.keys()].filter(
      (vertex) => this.elements[vertex] && isIncluded(nameOf(vertex)),
    );
    const includedNames = included.map(nameOf);
    for (const pattern of options.include) {
      const fits = wildcardMatcher([pattern]);
      if (!includedNames.some((name) => fits(name)))
        context.warn(`\`${pattern}\` in \`include\` matches no flip-flop that can be scanned.`);
    }
    this.required = new Set([...racing, ...included]);
  }

  /** The choice within the depth limit. */
  limited(choice: Choice): Choice {
    return limitDepth(this, choice, this.options.maxDepth);
  }

  /**
   * The artifacts for a choice. `graph` is the one that tests see, if load enables are held. Where
   * flip-flops that may not be scanned leave a loop, the test is sequential whatever was asked.
   */
  finish(
    choice: Choice,
    wanted: Pick<PartialScan, "test" | "switched" | "latency" | "provedFrames">,
    graph = this.graph,
  ): { selection: Selection; partialScan: PartialScan } {
    const { context } = this;
    const { scanned, optimal } = choice;
    const [depth, cyclic] = [graph.depth(scanned), graph.isCyclic(scanned)];
    const running = graph.instances.filter((_, vertex) => !scanned.has(vertex));
    if (optimal === false)
      context.warn("the search ended at its budget: a smaller set of scan flip-flops may exist.");
    if (cyclic && wanted.test !== "sequential")
      context.warn("flip-flops that may not be scanned form a loop, so the test is sequential.");
    if (depth > (this.options.maxDepth ?? Infinity))
      context.warn(`flip-flops that may not be scanned keep the depth at ${depth}.`);
    context.metrics({ sequentialDepth: depth });
    if (optimal !== undefined) context.metrics({ selectionOptimal: Number(optimal) });

    const spared = this.elements.flatMap((element, vertex) =>
      element && !scanned.has(vertex)
        ? { instance: element.instance, reason: "the method does not need it" }
        : [],
    );
    const elements = this.elements.flatMap((each, vertex) => (scanned.has(vertex) ? each! : []));
    const style = cyclic
      ? ({ ...wanted, test: "sequential", latency: undefined } as const)
      : wanted;
    const schedule =
      style.test === "scheduled"
        ? shiftSchedule(graph, scanned, depth)
        : { loadFrames: [0], portFrames: [0] };
    const holdRegisters = graph.instances.filter(
      (_, vertex) =>
        !scanned.has(vertex) && this.graph.hasSelfLoop(vertex) && !graph.hasSelfLoop(vertex),
    );
    const kernel = { running, depth, cyclic, holdRegisters, loadEnables: graph.held };
    return {
      selection: { elements, unscanned: [...this.unscannable, ...spared] },
      partialScan: { ...style, ...schedule, ...kernel },
    };
  }

  private refuseUnsupported(): void {
    const netlist = this.context.get("netlist");
    const { buses, ports, netGate, circuit } = logicModelOf(netlist);
    const hint = "Use the `scan` recipe.";
    refuseChains(this.context, hint);
    // The tester counts as a driver of an inout, which these tests never drive.
    const driven = new Set(
      ports.flatMap(({ drive, output }) =>
        drive < 0 ? [] : circuit.fanin[circuit.faninStart[output]],
      ),
    );
    const shared = buses.find(({ net, drivers }) => drivers > 1 + Number(driven.has(netGate[net])));
    if (!shared) return;
    const message = `unscanned flip-flops could make the drivers of ${netPath(netlist, shared.net)} fight.`;
    throw new DftError("shared-bus", { message, hint });
  }

  private criticalInstances(): Set<number> {
    const { minSlackNs } = this.options;
    if (minSlackNs === undefined) return new Set();
    const timing = this.context.find("timing");
    if (!timing) {
      throw new DftError("no-timing", {
        message: "`minSlackNs` needs a timing analysis.",
        hint: "Add `analyse-timing` before the selector.",
      });
    }
    const critical = timing.endpoints.filter(({ slackNs }) => slackNs < minSlackNs);
    return new Set(critical.map(({ instance }) => instance));
  }
}
