import { ProgramPins } from "../../circuit/program-pins.js";
import { sumOf } from "../../math/sums.js";
import { chainsOf, longestChain, type Architecture } from "../../model/architecture.js";
import { invertIf, X, Z } from "../../model/logic.js";
import type { Netlist } from "../../model/netlist.js";
import { chainColumns, type Column, type Pattern, type PatternSet } from "../../model/patterns.js";
import { stepLength, type CycleStep, type Program } from "../../model/program.js";
import type { ProgramStep, ShiftStep } from "../../model/program.js";
import { heldInCapture } from "../../model/test-rules.js";
import { controlShiftsOf } from "./control-test.js";
import { flushStream } from "./flush.js";

const NO_PATTERNS: PatternSet = { launch: "none", inputs: [], outputs: [], patterns: [] };

/** For each chain, the bits in the order in which they pass a scan port. */
type Streams = readonly Uint8Array[];

/** The columns of a chain's bits in that order, and which of them pass the port inverted. */
interface PortOrder {
  readonly columns: readonly number[];
  readonly inverted: readonly boolean[];
}

/** Views of one buffer, since a large program has millions of streams. With `length`, each is padded in front to that. */
function streamsOf(values: Uint8Array, chains: readonly PortOrder[], length?: number): Streams {
  const all = new Uint8Array(sumOf(chains, ({ columns }) => length ?? columns.length));
  let end = 0;
  return chains.map(({ columns, inverted }) => {
    const stream = all.subarray(end, (end += length ?? columns.length));
    const padding = stream.length - columns.length;
    for (let at = 0; at < columns.length; at++)
      stream[padding + at] = invertIf(values[columns[at]], inverted[at]);
    return stream;
  });
}

type PinColumn = readonly [index: number, column: Exclude<Column, { kind: "state" }>];

function pinColumns(columns: readonly Column[]): PinColumn[] {
  return columns.flatMap((column, index) => (column.kind === "state" ? [] : [[index, column]]));
}

/** The steps of a scan test on plain chains. */
export class ScanSteps extends ProgramPins {
  private readonly loaded: readonly PortOrder[];
  private readonly unloaded: readonly PortOrder[];
  private readonly pinInputs: readonly PinColumn[];
  private readonly pinOutputs: readonly PinColumn[];

  constructor(
    netlist: Netlist,
    private readonly architecture: Architecture,
    private readonly set: PatternSet,
  ) {
    super(netlist, architecture.protocol);
    const chains = chainsOf(architecture);
    const atPort = (columns: readonly Column[], isOutput: boolean): PortOrder[] =>
      chainColumns(architecture, columns).map((own, chain) => ({
        columns: own.toReversed(),
        inverted: chains[chain].bits
          .map((cell) => cell.inverted !== (isOutput && chains[chain].inverted))
          .reverse(),
      }));
    this.loaded = atPort(set.inputs, false);
    this.unloaded = atPort(set.outputs, true);
    this.pinInputs = pinColumns(set.inputs);
    this.pinOutputs = pinColumns(set.outputs);
  }

  /** What to shift in so that the chains hold the pattern. Short chains are padded in front. */
  load({ inputs }: Pattern, length: number): Streams {
    return streamsOf(inputs, this.loaded, length);
  }

  /** The response as it comes out of the chains. */
  unload({ outputs }: Pattern): Streams {
    return streamsOf(outputs, this.unloaded);
  }

  /** What a load leaves in the chains, as it will come out. */
  remainder(loads: Streams): Streams {
    return chainsOf(this.architecture).map(({ bits, inverted }, chain) =>
      loads[chain].slice(-bits.length).map((value) => invertIf(value, inverted)),
    );
  }

  /** `held` comes out first, and then whatever of the load passes right through a short chain. */
  shift(loads: Streams, held?: Streams): ShiftStep {
    const chains = chainsOf(this.architecture);
    const { length } = loads[0];
    const all = new Uint8Array(chains.length * length).fill(X);
    const unloads = chains.map(({ bits, scanOut, inverted }, chain) => {
      const values = all.subarray(chain * length, (chain + 1) * length);
      if (held) values.set(held[chain]);
      for (let cycle = bits.length; cycle < length; cycle++)
        values[cycle] = invertIf(loads[chain][cycle - bits.length], inverted);
      return [scanOut, values] as const;
    });
    return this.shiftStep(
      chains.map(({ scanIn }, chain) => [scanIn, loads[chain]]),
      unloads,
    );
  }

  /** The cycles between a pattern's load and its unload. */
  apply(
    { inputs: values, outputs, launch: how = this.set.launch }: Pattern,
    pattern: number,
  ): CycleStep[] {
    const { protocol } = this.architecture;
    const inputs = this.inputsWith(new Map([...protocol.resets, ...heldInCapture(protocol)]));
    const pulses = new Uint8Array(protocol.clocks.length).fill(1);
    for (const [index, column] of this.pinInputs) {
      if (column.kind === "port") inputs[this.inputIndex.get(column.port)!] = values[index];
      if (column.kind === "drive" && !values[index]) inputs[this.inputIndex.get(column.port)!] = Z;
      if (column.kind === "pulse")
        pulses[protocol.clocks.findIndex(({ port }) => port === column.port)] = values[index];
    }
    const masked = new Uint8Array(this.outputIndex.size).fill(X);
    const expected = masked.slice();
    for (const [index, { port }] of this.pinOutputs)
      expected[this.outputIndex.get(port)!] = outputs[index];
    const capture: CycleStep = {
      kind: "cycle",
      purpose: "capture",
      repeat: 1,
      pattern,
      inputs,
      pulses,
      expected,
    };
    if (how === "none") return [capture];
    const launch: CycleStep = { ...capture, purpose: "launch", expected: masked };
    if (how === "capture") return [launch, capture];
    return [
      {
        ...launch,
        inputs: this.inputsWith(protocol.scanEnables, inputs),
        pulses: pulses.map(() => 1),
      },
      capture,
    ];
  }
}

/**
 * A flush; each pattern, whose load overlaps the unload of the one before; and the shifts that test
 * the scan controls which the flush does not.
 */
export function scheduleScan(
  netlist: Netlist,
  architecture: Architecture,
  set = NO_PATTERNS,
): { program: Program; chainTestCycles: number } {
  const scan = new ScanSteps(netlist, architecture, set);
  const length = longestChain(architecture);
  if (length === 0) {
    const steps = set.patterns.flatMap((pattern, index) => scan.apply(pattern, index));
    return { program: { ...scan.header, steps }, chainTestCycles: 0 };
  }
  const flush = architecture.outputs.map(() => flushStream(length));
  const steps: ProgramStep[] = [scan.setup(), scan.shift(flush)];
  let held = scan.remainder(flush);
  let unloadedPattern: number | undefined;
  set.patterns.forEach((pattern, index) => {
    steps.push({
      ...scan.shift(scan.load(pattern, length), held),
      loadedPattern: index,
      unloadedPattern,
    });
    steps.push(...scan.apply(pattern, index));
    held = scan.unload(pattern);
    unloadedPattern = index;
  });
  // These come last, so that a pattern's cycles in a tester's log do not depend on them.
  const testsControls = set !== NO_PATTERNS && set.launch === "none";
  const controls = testsControls ? controlShiftsOf(netlist, architecture) : [];
  const loadOf = (index: number): Streams =>
    controls[index]?.loads.map((bits) => bits.subarray(0, length)) ??
    flush.map(() => new Uint8Array(length));
  steps.push({ ...scan.shift(loadOf(0), held), unloadedPattern });
  const closing = controls.map(({ loads, held: ports }, index): ShiftStep => {
    const following = loadOf(index + 1).map((bits, chain) => {
      const stream = new Uint8Array(length + 1).fill(loads[chain][length]);
      stream.set(bits, 1);
      return stream;
    });
    const step = scan.shift(following, scan.remainder(loadOf(index)));
    return { ...step, inputs: scan.inputsWith(ports, step.inputs) };
  });
  const opening = 1 + flush[0].length + (set.patterns.length === 0 ? length : 0);
  return {
    program: { ...scan.header, steps: steps.concat(closing) },
    chainTestCycles: opening + sumOf(closing, stepLength),
  };
}
