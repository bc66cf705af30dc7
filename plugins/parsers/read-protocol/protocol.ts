/** Finds the protocol of a design in a program that tests it. */
import { inspect, logicModelOf, testerPorts, traceChains } from "scanloom/sdk/circuit";
import { X, type Bit, type Netlist } from "scanloom/sdk/netlist";
import type { Program, Protocol, ShiftStep } from "scanloom/sdk/test";

/** An input that has the same level in every load. */
interface Control {
  readonly port: string;
  readonly level: Bit;
  /** It keeps that level in the captures too. */
  readonly isConstant: boolean;
}

function controlsOf(program: Program, loads: readonly ShiftStep[], known: Protocol): Control[] {
  const streamed = new Set(loads.flatMap((step) => step.loads.map(({ pin }) => pin)));
  const captures = program.steps
    .slice(program.steps.indexOf(loads[0]))
    .filter((step) => step.kind === "cycle" && step.purpose !== "setup");
  return program.inputs.flatMap((port, pin) => {
    const level = loads[0].inputs[pin];
    if (level >= X || streamed.has(pin) || loads.some(({ inputs }) => inputs[pin] !== level))
      return [];
    const isConstant =
      (captures.length > 0 || known.constants.has(port)) &&
      captures.every(({ inputs }) => inputs[pin] === level);
    return { port, level: level as Bit, isConstant };
  });
}

/** Leaves out all the items that `suffices` can do without. It asks little if few are needed. */
function fewest<Item>(items: readonly Item[], suffices: (kept: Item[]) => boolean): Item[] {
  let kept = [...items];
  const waiting = [items];
  for (let share = waiting.pop(); share; share = waiting.pop()) {
    const dropped = new Set(share);
    const rest = kept.filter((item) => !dropped.has(item));
    const half = share.length >> 1;
    if (suffices(rest)) kept = rest;
    else if (half > 0) waiting.push(share.slice(0, half), share.slice(half));
  }
  return kept;
}

/**
 * The program's clocks and the fewest of its steady inputs, if more scan cells shift that way than
 * under `known`, or as many and the two disagree. Most steady inputs are so by chance, and holding
 * those would hide faults.
 */
export function betterProtocol(
  netlist: Netlist,
  known: Protocol,
  program: Program,
): Protocol | undefined {
  const shifts = program.steps.filter((step) => step.kind === "shift");
  const numbered = shifts.filter(({ loadedPattern }) => loadedPattern !== undefined);
  const loads = numbered.length > 0 ? numbered : shifts;
  if (loads.length === 0) return undefined;
  const clocks = program.clocks.filter(
    ({ port }, clock) =>
      loads.some(({ pulses }) => pulses[clock]) || known.clocks.some((each) => each.port === port),
  );
  const inputs = new Set(testerPorts(logicModelOf(netlist)).values());
  const controls = controlsOf(program, loads, known).filter(({ port }) => inputs.has(port));
  const agreeing = (levels: ReadonlyMap<string, Bit>, isConstant: boolean): [string, Bit][] =>
    controls.flatMap((each) =>
      each.isConstant === isConstant && levels.get(each.port) === each.level
        ? [[each.port, each.level]]
        : [],
    );
  const kept = [agreeing(known.constants, true), agreeing(known.scanEnables, false)];

  function protocolWith(held: readonly Control[]): Protocol {
    const [constants, scanEnables] = kept.map((levels) => new Map(levels));
    for (const { port, level, isConstant } of held)
      (isConstant ? constants : scanEnables).set(port, level);
    return inspect(netlist, { ...known, clocks, constants, scanEnables }, () => false).protocol;
  }
  const cellsUnder = (protocol: Protocol): number => traceChains(netlist, protocol).cells.length;

  const most = cellsUnder(protocolWith(controls));
  const agrees =
    kept.flat().length === known.constants.size + known.scanEnables.size &&
    clocks.every(({ port, idle }) =>
      known.clocks.every((clock) => clock.port !== port || clock.idle === idle),
    );
  if (most === 0 || most < cellsUnder(known) + Number(agrees)) return undefined;
  return protocolWith(fewest(controls, (held) => cellsUnder(protocolWith(held)) >= most));
}
