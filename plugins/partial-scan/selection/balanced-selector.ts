/** What `select-ballast` and `select-switches` share. */
import { optionsOf, type StepContext, type ValueOf } from "scanloom/sdk/plugin";
import { limitDepth, Selector, SELECTOR_OPTIONS } from "scanloom/sdk/selection";
import { latenciesOf, selectBalanced, type Select } from "./ballast.js";

export const BALANCED_OPTIONS = optionsOf({
  ...SELECTOR_OPTIONS,
  holds: {
    enum: ["all", "dummy-bits"],
    default: "all",
    description:
      "Let every scan flip-flop hold, or only those that dummy bits in the load cannot serve.",
  },
});

export async function chooseBalanced(
  context: StepContext<"netlist" | "rules">,
  options: ValueOf<typeof BALANCED_OPTIONS>,
  selectsOf?: (selector: Selector) => readonly Select[],
): Promise<ReturnType<Selector["finish"]>> {
  const selector = new Selector(context, options);
  const offered = selectsOf?.(selector) ?? [];
  const { graph, balanced, selects, ...choice } = await selectBalanced(selector, offered);
  if (selectsOf)
    context.metrics({
      controlFlipFlops: selects.filter(({ vertex }) => vertex !== undefined).length,
    });
  const { scanned } = limitDepth({ ...selector, graph }, choice, options.maxDepth);
  if (!balanced) {
    context.warn(
      "flip-flops that may not be scanned upset the balance, so a test has several loads.",
    );
    return selector.finish({ scanned }, { test: "scheduled" }, graph);
  }
  // A flip-flop on the trailing edge reads its sources a clock later than the graph says.
  const shifts =
    options.holds === "dummy-bits" && !selector.elements.some((each) => each?.trailing);
  if (options.holds === "dummy-bits" && !shifts)
    context.warn("dummy bits need one clock edge, so every scan flip-flop holds.");
  const latency = shifts ? latenciesOf(graph, scanned) : undefined;
  const switched = selects.length > 0 || offered.some(({ vertex }) => vertex === undefined);
  return selector.finish({ scanned }, { test: "held", latency, switched }, graph);
}
