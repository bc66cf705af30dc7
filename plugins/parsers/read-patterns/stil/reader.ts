import { X, Z, type Bit, type PortBit } from "scanloom/sdk/netlist";
import { listSome, type InputFile } from "scanloom/sdk/plugin";
import { stilSignalNames, type Program, type ProgramStep, type Stream } from "scanloom/sdk/test";
import { Definitions } from "./definitions.js";
import { PatternRunner } from "./patterns.js";
import { StilSource, unquote, type Statement } from "./syntax.js";

/** A port with the number of its signal, which is -1 for an inout that the file leaves out. */
interface Binding {
  readonly port: PortBit;
  readonly signal: number;
}

function bindPorts(
  source: StilSource,
  { signals }: Definitions,
  ports: readonly PortBit[],
): Binding[] {
  const unbound = new Map(signals.map(({ name }, signal) => [name, signal]));
  const names = stilSignalNames(ports);
  const bindings = ports.map((port, index) => {
    const name = unbound.has(names[index]) ? names[index] : port.reference;
    const signal = unbound.get(name) ?? -1;
    unbound.delete(name);
    return { port, signal };
  });
  const labelsOf = (test: (binding: Binding) => boolean): string[] =>
    bindings.filter(test).map(({ port }) => port.label);
  const differences = Object.entries({
    "only in the file": [...unbound.values()]
      .filter((signal) => !["Pseudo", "Supply"].includes(signals[signal].type))
      .map((signal) => signals[signal].name),
    "only in the design": labelsOf(({ port, signal }) => signal < 0 && port.direction !== "inout"),
    "in the other direction": labelsOf(
      ({ port, signal }) =>
        signals[signal]?.type === { input: "Out", output: "In", inout: "none" }[port.direction],
    ),
  }).filter(([, list]) => list.length > 0);
  if (differences.length === 0) return bindings;
  const listed = differences.map(([where, list]) => `${where}: ${listSome(list, 20)}`).join("; ");
  const hint = "Give the netlist that the patterns were made for.";
  const at = source.statements.find(({ words }) => words[0] === "Signals");
  source.fail(at, `the signals are not the design's ports; ${listed}.`, hint, "signal-mismatch");
}

/** The pattern blocks in the order in which the file's PatternExec runs them. */
function patternBlocks(source: StilSource, definitions: Definitions): Statement[] {
  const blocks = source.statements.filter(({ words }) => /^Pattern(Burst)?$/.test(words[0]));
  const byName = new Map(blocks.map((block) => [unquote(block.words[1]), block]));
  const bursts = definitions
    .entriesOf("PatternExec")
    .filter(({ words }) => words[0] === "PatternBurst");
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
    for (const at of entries.reverse()) waiting.push({ name: at.words[0], at });
  }
  return patterns;
}

/** The idle level of a signal that has a pulse waveform and is never held at the other level. */
function idleLevel(
  source: StilSource,
  definitions: Definitions,
  steps: readonly ProgramStep[],
  signal: number,
): Bit | undefined {
  const tables = [...definitions.tables.values()];
  const pulse = tables.flatMap((table) => [...table[signal].values()]).find((each) => each.pulse);
  if (!pulse) return undefined;
  const pulsing = steps.find((step) => step.pulses[signal]);
  const idle = (pulsing ? pulsing.inputs[signal] : pulse.driven) as Bit;
  const isHeldActive = steps.some(
    (step) =>
      step.inputs[signal] === 1 - idle ||
      (step.kind === "shift" && step.loads.some(({ pin }) => pin === signal)),
  );
  if (!isHeldActive) return idle;
  if (!pulsing) return undefined;
  const message = `${definitions.signals[signal].name} is pulsed in one cycle and held active in another, which is not supported.`;
  const hint = "Keep each clock at its idle level between pulses.";
  source.fail(undefined, message, hint, "unsupported-stil");
}

/**
 * Reads IEEE 1450 patterns as a test program for a design with these ports. An input that the
 * file leaves free (`N`) is driven 0, and an output expected to float (`T`) is not compared.
 * Patterns take their numbers from labels such as "pattern 3", or else count the loads.
 */
export function readStil(file: InputFile, ports: readonly PortBit[], top = file.stem): Program {
  const source: StilSource = new StilSource(file);
  if (source.statements[0]?.words[0] !== "STIL") {
    source.fail({ offset: 0 }, "the file does not start with `STIL`.");
  }
  const include = source.statements.find(({ words }) => words[0] === "Include");
  if (include) source.unsupported(include, "Include");
  const definitions = new Definitions(source);
  const bindings = bindPorts(source, definitions, ports);
  const runner = new PatternRunner(source, definitions);
  for (const { block } of patternBlocks(source, definitions)) runner.runPattern(block);
  if (runner.steps.length === 0) source.fail(undefined, "the file holds no vectors.");

  const driven = bindings
    .filter(({ port }) => port.direction !== "output")
    .map(({ port, signal }) => {
      const idle = signal < 0 ? undefined : idleLevel(source, definitions, runner.steps, signal);
      return { port, signal, idle };
    });
  const inputs = driven.filter(({ idle }) => idle === undefined);
  const clocks = driven.filter(({ idle }) => idle !== undefined);
  const outputs = bindings.filter(({ port }) => port.direction !== "input");
  const [inputOf, outputOf] = [inputs, outputs].map(
    (list) => new Map(list.map(({ signal }, pin) => [signal, pin])),
  );
  const fill = (value: number): number => (value === X ? 0 : value);
  const renumber = (streams: readonly Stream[], pinOf: ReadonlyMap<number, number>): Stream[] =>
    streams.flatMap(({ pin, values }) => (pinOf.has(pin) ? { pin: pinOf.get(pin)!, values } : []));

  const steps = runner.steps.map((step): ProgramStep => {
    const cycle = {
      inputs: Uint8Array.from(inputs, ({ signal }) => fill(step.inputs[signal] ?? Z)),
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
