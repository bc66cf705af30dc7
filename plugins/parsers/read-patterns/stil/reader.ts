import { X, Z, type Bit, type PortBit } from "scanloom/sdk/netlist";
import { listSome, type InputFile } from "scanloom/sdk/plugin";
import { stilSignalNames, type Program, type ProgramStep, type Stream } from "scanloom/sdk/test";
import { findClocks } from "./clocks.js";
import { Definitions } from "./definitions.js";
import { PatternRunner } from "./patterns.js";
import { StilSource, unquote, type OpenFile, type Statement } from "./syntax.js";

/** A port with the number of its signal, which is -1 for one that no channel drives. */
interface Binding {
  readonly port: PortBit;
  readonly signal: number;
}

function bindPorts(
  source: StilSource,
  { signals }: Definitions,
  ports: readonly PortBit[],
  levels: ReadonlyMap<string, Bit>,
): Binding[] {
  const unbound = new Map(signals.map(({ name }, signal) => [name, signal]));
  const names = stilSignalNames(ports);
  const bindings = ports.map((port, index) => {
    const name = unbound.has(names[index]) ? names[index] : port.reference;
    const signal = unbound.get(name) ?? -1;
    unbound.delete(name);
    return { port, signal: signals[signal]?.type === "Supply" ? -1 : signal };
  });
  const labelsOf = (test: (binding: Binding) => boolean): string[] =>
    bindings.filter(test).map(({ port }) => port.label);
  const differences = Object.entries({
    "only in the file": [...unbound.values()]
      .filter((signal) => !["Pseudo", "Supply"].includes(signals[signal].type))
      .map((signal) => signals[signal].name),
    "only in the design": labelsOf(
      ({ port, signal }) => signal < 0 && port.direction !== "inout" && !levels.has(port.reference),
    ),
    "in the other direction": labelsOf(
      ({ port, signal }) =>
        signals[signal]?.type === { input: "Out", output: "In", inout: "none" }[port.direction],
    ),
  }).filter(([, list]) => list.length > 0);
  if (differences.length === 0) return bindings;
  const listed = differences.map(([where, list]) => `${where}: ${listSome(list, 20)}`).join("; ");
  const hint = "Give the netlist that the patterns were made for.";
  const at = source.blocks("Signals").at(0);
  source.fail(at, `the signals are not the design's ports; ${listed}.`, hint, "signal-mismatch");
}

/** The pattern blocks in the order in which the file's PatternExec runs them. */
function patternBlocks(source: StilSource, definitions: Definitions): Statement[] {
  const blocks = source.statements.filter(({ words }) => /^Pattern(Burst)?$/.test(words[0]));
  const byName = new Map(blocks.map((block) => [unquote(block.words[1]), block]));
  const bursts = definitions.execution.filter(({ words }) => words[0] === "PatternBurst");
  if (bursts.length === 0) return blocks.filter(({ words }) => words[0] === "Pattern");
  const seen = new Set<Statement>();
  const waiting = [{ name: bursts[0].words[1], at: bursts[0] }];
  const patterns: Statement[] = [];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const block = byName.get(unquote(next.name));
    if (!block) source.fail(next.at, `no pattern or burst is named ${next.name}.`);
    if (block.words[0] === "Pattern") {
      patterns.push(block);
      continue;
    }
    if (seen.has(block)) source.unsupported(next.at, "A burst that runs twice");
    seen.add(block);
    const entries = block.block.flatMap((list) => (list.words[0] === "PatList" ? list.block : []));
    const limit = [...block.block, ...entries.flatMap((entry) => entry.block)].find(({ words }) =>
      ["Start", "Stop", "PatSet", "ParallelPatList"].includes(words[0]),
    );
    if (limit) source.unsupported(limit, `\`${limit.words[0]}\` in a burst`);
    for (const at of entries.reverse()) waiting.push({ name: at.words[0], at });
  }
  return patterns;
}

export interface StilOptions {
  readonly top?: string;
  /** The levels of the ports that need no signal, or may be a `Supply`. */
  readonly levels?: ReadonlyMap<string, Bit>;
  readonly open?: OpenFile;
}

/**
 * Reads IEEE 1450 patterns as a test program for a design with these ports. An input that the
 * file leaves free (`N`) is driven 0, and an output expected to float (`T`) is not compared.
 * Patterns take their numbers from labels such as "pattern 3", or else count the loads.
 */
export function readStil(
  file: InputFile,
  ports: readonly PortBit[],
  { top = file.stem, levels = new Map(), open }: StilOptions = {},
): Program {
  const source: StilSource = new StilSource(file, open);
  if (source.statements[0]?.words[0] !== "STIL") {
    source.fail(undefined, "the file does not start with `STIL`.");
  }
  const definitions = new Definitions(source);
  const bindings = bindPorts(source, definitions, ports, levels);
  const runner = new PatternRunner(source, definitions);
  for (const { block } of patternBlocks(source, definitions)) runner.runPattern(block);
  if (runner.steps.length === 0) {
    const hint =
      "Give the file with the patterns. It may take its protocol from this one by `Include`.";
    source.fail(undefined, "the file holds no vectors.", hint);
  }

  const { idleLevels, steps: vectors } = findClocks(source, definitions, runner.steps);
  const driven = bindings
    .filter(({ port }) => port.direction !== "output")
    .map((binding) => ({ ...binding, idle: idleLevels.get(binding.signal) }));
  const inputs = driven.filter(({ idle }) => idle === undefined);
  const clocks = driven.filter(({ idle }) => idle !== undefined);
  const outputs = bindings.filter(({ port }) => port.direction !== "input");
  const [inputOf, outputOf] = [inputs, outputs].map(
    (list) => new Map(list.map(({ signal }, pin) => [signal, pin])),
  );
  const fill = (value: number): number => (value === X ? 0 : value);
  const renumber = (streams: readonly Stream[], pinOf: ReadonlyMap<number, number>): Stream[] =>
    streams.flatMap(({ pin, values }) => (pinOf.has(pin) ? { pin: pinOf.get(pin)!, values } : []));

  const steps = vectors.map((step): ProgramStep => {
    const cycle = {
      inputs: Uint8Array.from(inputs, ({ port, signal }) =>
        signal < 0 ? (levels.get(port.reference) ?? Z) : fill(step.inputs[signal]),
      ),
      pulses: Uint8Array.from(clocks, ({ signal }) => step.pulses[signal]),
      expected: Uint8Array.from(outputs, ({ signal }) => step.expected[signal] ?? X),
    };
    if (step.kind === "cycle") return { ...step, ...cycle };
    const loads = renumber(step.loads, inputOf).map(({ pin, values }) => ({
      pin,
      values: values.map(fill),
    }));
    return { ...step, ...cycle, loads, unloads: renumber(step.unloads, outputOf) };
  });
  return {
    top,
    inputs: inputs.map(({ port }) => port.reference),
    clocks: clocks.map(({ port, idle }) => ({ port: port.reference, idle: idle! })),
    outputs: outputs.map(({ port }) => port.reference),
    steps,
  };
}
