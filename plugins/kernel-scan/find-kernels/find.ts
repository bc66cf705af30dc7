import type { EffortName, FillHook } from "scanloom/sdk/atpg";
import { bitIndex, logicModelOf, logicUnder } from "scanloom/sdk/circuit";
import { portOf, type Netlist } from "scanloom/sdk/netlist";
import { listSome, type StepContext } from "scanloom/sdk/plugin";
import { ABORTED, bitCount, DETECTED } from "scanloom/sdk/test";
import type {
  FaultList,
  PartialScan,
  RegisterGraph,
  Selection,
  TestRules,
} from "scanloom/sdk/test";
import type { KernelTests } from "../model/kernel-tests.js";
import type { KernelTable } from "../model/kernels.js";
import { lowerBound } from "../scheduling/bounds.js";
import { Cones, type Region } from "./cones.js";
import { holdingControls } from "./controls.js";
import { backgroundOf, testRegions, type KernelGeneration, type TestedKernel } from "./generate.js";
import { cloudsOf, partition, type Partition, type Survey } from "./partition.js";
import { cutBySize } from "./sizes.js";
import { tableOf, Words } from "./table.js";
import { kernelViewOf, type HeldInputs, type KernelView } from "./view.js";

export interface Design {
  readonly netlist: Netlist;
  readonly rules: TestRules;
  readonly registerGraph: RegisterGraph;
  readonly selection: Selection;
  readonly partialScan?: PartialScan;
}

export interface Settings {
  readonly partition: Partition;
  readonly overlap: number;
  readonly maxKernelGates: number;
  readonly holdControls: boolean;
  readonly effort: EffortName;
  readonly fillHook?: FillHook;
}

const NOTHING_HELD: HeldInputs = new Map();

type Attempt = KernelGeneration & { readonly kernels: TestedKernel[] };

function surveyOf(design: Design, words: Words): Survey {
  const { netlist, rules, registerGraph } = design;
  const view = kernelViewOf(netlist, rules, design.selection, design.partialScan);
  const firstOutput = new Map<number | string, number>();
  const wordOf = view.outputs.map((column, output) => {
    if (!firstOutput.has(words.keyOf(column))) firstOutput.set(words.keyOf(column), output);
    return firstOutput.get(words.keyOf(column))!;
  });
  // Gates are numbered after their inputs, so a higher one is nearer the outputs.
  const logic = logicModelOf(netlist);
  const { source } = logicUnder(logic, rules.protocol.constants, rules.protocol.clocks);
  const cones = new Cones(view);
  const inputOfGate = new Map<number, number>();
  view.inputs.forEach((column, input) => {
    if (column.kind === "port")
      inputOfGate.set(logic.ports[portOf(netlist, column.port).index].input, input);
    else if (column.kind === "state" && cones.isLoadedAlone(input))
      inputOfGate.set(logic.bits[bitIndex(logic, column.instance, column.state)].output, input);
  });
  const selects = registerGraph.nodes
    .filter((node) => node.kind === "switch")
    .sort((a, b) => logic.netGate[b.outputs[0]] - logic.netGate[a.outputs[0]])
    .flatMap(({ select }) => inputOfGate.get(source[logic.netGate[select]]) ?? []);
  return { cones, wordOf, selects: [...new Set(selects)] };
}

function coveredFaults(
  { faults: { sites, faultClass, classes }, targetClass }: KernelView,
  detected: Uint8Array,
): FaultList {
  const ofClass = new Uint8Array(classes.gate.length).fill(ABORTED);
  targetClass.forEach((each, target) => (ofClass[each] = detected[target] ? DETECTED : ABORTED));
  const status = Uint8Array.from(faultClass, (each) => ofClass[each]);
  return { model: "stuck-at", sites, faultClass, status, firstPattern: faultClass.map(() => -1) };
}

function oneEnableReason(
  { rules, selection, partialScan }: Design,
  view: KernelView,
): string | undefined {
  if (rules.protocol.scanEnables.size > 0)
    return "the design's own clock gates or buses follow the scan enable";
  if (view.problem.legal >= 0)
    return "some clocks or drivers may not be active together in a capture";
  if (new Set(selection.elements.map(({ trailing }) => trailing)).size > 1)
    return "flip-flops on one clock edge capture what those on the other have just captured";
  if (partialScan && partialScan.running.length > 0)
    return "one hold signal stops all scan flip-flops";
  return undefined;
}

function joiningWarning({ inputs }: KernelView, constrained: boolean): string | undefined {
  if (constrained)
    return "the design is not cut: stale data in idle flip-flops could make drivers fight or resets glitch.";
  const clocks = inputs.flatMap((column) => (column.kind === "pulse" ? column.port : []));
  if (clocks.length === 0) return undefined;
  return `${listSome(clocks)} may not all pulse together, which joins the logic that they clock into one kernel.`;
}

/** The gates of the largest kernel, and the unscanned flip-flops at which to cut those too large. */
export function oversize(design: Design, settings: Settings): ReturnType<typeof cutBySize> {
  const survey = surveyOf(design, new Words(design.registerGraph));
  const { held } = survey.cones.view;
  const regions =
    settings.partition === "global"
      ? partition(survey, held, "global", settings.overlap, false)
      : cloudsOf(survey, held);
  return cutBySize(survey, regions, settings.maxKernelGates);
}

export async function findKernels(
  design: Design,
  settings: Settings,
  context: StepContext<never>,
): Promise<{ kernelTable: KernelTable; kernelTests: KernelTests }> {
  const { netlist, selection } = design;
  const words = new Words(design.registerGraph);
  const survey = surveyOf(design, words);
  const { cones } = survey;
  const { view } = cones;
  // Where stored bits decide whether drivers fight, no flip-flop may be left with stale data.
  const constrained = cones
    .constraintGates(view.held)
    .some((gate) => view.inputs[cones.inputOf.get(gate) ?? -1]?.kind === "state");
  const method = constrained ? "none" : settings.partition;
  const warning = settings.partition === "none" ? undefined : joiningWarning(view, constrained);
  if (warning) context.warn(warning);

  const sequential = design.partialScan?.test === "sequential";
  const regionsWith = (held: HeldInputs): Region[] =>
    partition(survey, held, method, settings.overlap);
  async function attempt(held: HeldInputs, regions = regionsWith(held)): Promise<Attempt> {
    const generator = {
      cones,
      held,
      detected: new Uint8Array(view.targetClass.length),
      constrained: constrained || held === NOTHING_HELD,
      sequential,
      effort: settings.effort,
      fillHook: settings.fillHook,
    };
    return { ...generator, kernels: await testRegions(generator, regions, context) };
  }
  const tabled = (each: Attempt): ReturnType<typeof tableOf> =>
    tableOf(view, words, selection.elements, each);
  const cyclesOf = (each: Attempt): number =>
    lowerBound(
      tabled(each).table,
      { chains: 1, muxes: 0, splitRegisters: true, asynchronous: false },
      { policy: "minimum-shift", scheme: "overlapped" },
    ).cycles;

  // Resets are held only to keep kernels apart. A single kernel tests them with its own patterns.
  const regions = regionsWith(view.held);
  const releases =
    regions.length === 1 && view.held.size > 0 && (!design.partialScan || sequential);
  let best = releases
    ? await attempt(NOTHING_HELD, [{ ...regions[0], held: NOTHING_HELD }])
    : await attempt(view.held, regions);
  const mayHold = settings.holdControls && method !== "none";
  const joined = best;
  let leastCycles = mayHold ? cyclesOf(joined) : 0;
  for (const held of mayHold ? holdingControls(survey, words) : []) {
    // What the held inputs hide is left to patterns that shift every flip-flop.
    const parted = await attempt(held);
    const detected = parted.detected.map((found, target) => found | (joined.detected[target] ^ 1));
    const whole = { outputs: view.observed, held: joined.held };
    const [rest] = await testRegions({ ...joined, detected }, [whole], context);
    const cycles = cyclesOf(parted) + (rest?.rows.length ?? 0) * bitCount(selection.elements);
    if (cycles < leastCycles) [best, leastCycles] = [parted, cycles];
  }

  const { table, registers } = tabled(best);
  return {
    kernelTable: table,
    kernelTests: {
      registers,
      columns: view.inputs,
      patterns: best.kernels.map(({ columns, rows }) => ({ columns, rows })),
      background: backgroundOf(cones, best.held === NOTHING_HELD ? view.held : best.held),
      covered: { original: netlist, netlist, faults: coveredFaults(view, best.detected) },
      oneEnableReason: oneEnableReason(design, view),
      noBypassReason: constrained
        ? "drivers could fight while their control register is loaded"
        : undefined,
      heldPorts: [...best.held].map(([input, value]) => `${view.inputs[input].name}=${value}`),
    },
  };
}
