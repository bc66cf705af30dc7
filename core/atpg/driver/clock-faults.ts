/**
 * The cycle model takes a flip-flop to load on its own edge, or not at all. A fault that steers a clock
 * can bring other edges, so what that model says of it is checked by the simulator that follows each one.
 */
import { controllingValue, OUTPUT_SLOT, XOR } from "../../circuit/circuit.js";
import type { CycleModel } from "../../circuit/cycle-model.js";
import { logicUnder } from "../../circuit/held-logic.js";
import { mostOf, sumOf } from "../../math/sums.js";
import { X } from "../../model/logic.js";
import { cellOf } from "../../model/netlist.js";
import { portOf } from "../../model/ports.js";
import { stepLength, type ProgramStep } from "../../model/program.js";
import type { ProgressReporter } from "../../resources.js";
import { LANES } from "../../simulation/cycle-simulator.js";
import { undetectedByProgram } from "../../simulation/run-program.js";

/** Gates times cycles. A claim that would take more to check is dropped. */
const MOST_WORK = 1e9;

/**
 * Tells the lines that can change a flip-flop's clock, or let a clock into its data. An integrated gate can
 * only pass its clock or stop it.
 */
function steeringLines({
  logic,
  pins: { protocol },
}: CycleModel): (gate: number, slot: number) => boolean {
  const { size, kind, faninStart, fanin } = logic.circuit;
  const { values } = logicUnder(logic, protocol.constants);
  const edgesOf = (gate: number): number[] =>
    Array.from(
      { length: faninStart[gate + 1] - faninStart[gate] },
      (_, slot) => faninStart[gate] + slot,
    );
  const deciding = (gate: number): number[] =>
    edgesOf(gate).filter(
      (edge) => kind[gate] < XOR && values[fanin[edge]] === controllingValue(kind[gate]),
    );
  const gates = new Set(logic.bits.flatMap((bit) => (bit.kind === "flip-flop" ? bit.clock : [])));
  const pulsing = new Uint8Array(size);
  for (const { port } of protocol.clocks)
    pulsing[logic.ports[portOf(logic.netlist, port).index].input] = 1;
  for (let gate = 0; gate < size; gate++) {
    for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
      pulsing[gate] |= pulsing[fanin[edge]];
    if (!pulsing[gate] || values[gate] === X) continue;
    pulsing[gate] = 0;
    gates.add(gate);
  }
  const edges = new Set<number>();
  for (const gate of gates) {
    const held = deciding(gate);
    for (const edge of held.length > 1 ? [] : held.length === 1 ? held : edgesOf(gate)) {
      edges.add(edge);
      gates.add(fanin[edge]);
    }
  }
  return (gate, slot) => {
    const instance = logic.gateInstance[gate];
    if (instance >= 0 && cellOf(logic.netlist, instance).clockGate) return false;
    return slot === OUTPUT_SLOT ? gates.has(gate) : edges.has(faninStart[gate] + slot);
  };
}

/** Of the classes that `first` gives a detecting step, those on a clock's controls that do not surely show by then. */
export async function unconfirmedClockFaults(
  model: CycleModel,
  steps: readonly ProgramStep[],
  first: Int32Array,
  progress: ProgressReporter,
): Promise<number[]> {
  const { logic, faults, pins } = model;
  if (faults.atSpeed) return [];
  const { gate, slot, stuck } = faults.classes;
  const steers = steeringLines(model);
  const claimed = [...first.keys()].filter(
    (each) => first[each] >= 0 && steers(gate[each], slot[each]),
  );
  claimed.sort((a, b) => first[a] - first[b]);
  const unconfirmed: number[] = [];
  for (let done = 0, work = 0; done < claimed.length; done += LANES) {
    const group = claimed.slice(done, done + LANES);
    const own = [...pins.userSetup(), ...steps.slice(0, mostOf(group, (each) => first[each]) + 1)];
    work += sumOf(own, stepLength) * logic.circuit.size;
    if (work > MOST_WORK) return unconfirmed.concat(claimed.slice(done));
    const lines = group.map((each) => ({
      gate: gate[each],
      slot: slot[each],
      stuck: stuck[each],
      ways: faults.waysOf(each),
    }));
    for (const missed of await undetectedByProgram(logic, { ...pins.header, steps: own }, lines, {
      progress,
    }))
      unconfirmed.push(group[missed]);
  }
  return unconfirmed;
}
