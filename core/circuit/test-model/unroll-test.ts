/** The cycles of one test, from the loaded state to the response, as one combinational circuit. */
import type { Architecture } from "../../model/architecture.js";
import type { Constraints } from "../../model/constraints.js";
import type { Netlist } from "../../model/netlist.js";
import type { Column, Launch } from "../../model/patterns.js";
import { portBits, portOf } from "../../model/ports.js";
import { heldInCapture } from "../../model/test-rules.js";
import { LateEnds, STILL } from "../at-speed/late-ends.js";
import { endsOf } from "../at-speed/slow-paths.js";
import { AND, INVERTED, OR, XOR } from "../circuit.js";
import { bitIndex, logicModelOf, type LogicModel } from "../logic-model.js";
import { Frame, type FrameInputs } from "./frame.js";
import { stateColumn, Stimulus } from "./stimulus.js";
import { Unroller } from "./unroller.js";
import { freeClocksOf } from "../../model/chip-pins.js";

/** What the flip-flops hold after one more shift. */
function shifted(
  logic: LogicModel,
  unroller: Unroller,
  stimulus: Stimulus,
  architecture: Architecture,
): Map<number, number> {
  const { stored, ports } = stimulus.frame;
  const after = new Map<number, number>();
  const invertIf = (gate: number, inverted: boolean): number =>
    unroller.builder.add(inverted ? AND | INVERTED : AND, [gate]);
  const entering = (port: string): number => {
    const { input, drive } = logic.ports[portOf(logic.netlist, port).index];
    const { builder } = unroller;
    const value = ports.get(input)!;
    return drive < 0 ? value : builder.multiplex(ports.get(drive)!, builder.unknown, value);
  };
  for (const cell of architecture.cells) {
    if (cell.kind === "lockup") continue;
    let parent = architecture.cells[cell.parent];
    while (parent?.kind === "lockup") parent = architecture.cells[parent.parent];
    const source = parent
      ? stored.get(bitIndex(logic, parent.instance, parent.state))
      : entering(cell.scanIn);
    after.set(
      bitIndex(logic, cell.instance, cell.state),
      invertIf(source!, cell.inverted !== (parent?.inverted ?? false)),
    );
  }
  return after;
}

/** Gives what the flip-flops hold after a launch on shift. */
export type Reload = typeof shifted;

/** The cycle that launches transitions, and the start of the one that captures them. */
function launchFrame(
  logic: LogicModel,
  unroller: Unroller,
  stimulus: Stimulus,
  architecture: Architecture,
  launch: Launch,
  reload: Reload,
): [Frame, FrameInputs] {
  const start = stimulus.frame;
  if (launch === "capture") {
    const frame = new Frame(logic, unroller, start);
    const results = [...start.stored.keys()].map(
      (bit) => [bit, unroller.builder.add(AND, [frame.result(bit, unroller.builder.one)])] as const,
    );
    return [frame, { ...start, stored: new Map(results) }];
  }
  const ports = new Map(start.ports);
  for (const [port, value] of architecture.protocol.scanEnables)
    ports.set(stimulus.inputGate(port), stimulus.held(value));
  const stored = reload(logic, unroller, stimulus, architecture);
  return [new Frame(logic, unroller, { ...start, ports }), { ...start, stored }];
}

/**
 * The gates that are true when drivers fight: in each frame, and once the flip-flops have captured.
 * The last is left out where it reads an unknown value, which no pattern could rule out.
 */
function contentionGates(
  logic: LogicModel,
  unroller: Unroller,
  frames: readonly Frame[],
  start: FrameInputs,
): number[] {
  const shared = logic.buses.filter((bus) => bus.drivers > 1);
  const inFrame = ({ settled }: Frame): number[] =>
    shared.map(({ contention }) => unroller.valueOf(settled, contention));
  const during = frames.flatMap(inFrame);
  if (shared.length === 0 || start.asPins) return during;
  const stored = new Map([...start.stored.keys()].map((bit) => [bit, frames.at(-1)!.result(bit)]));
  unroller.endFaultSites();
  const after = inFrame(new Frame(logic, unroller, { ...start, stored }));
  return [...during, ...after.filter((gate) => !unroller.builder.readsUnknown(gate))];
}

/** One test as a circuit that is still being built. */
export interface UnrolledTest {
  readonly logic: LogicModel;
  readonly unroller: Unroller;
  readonly stimulus: Stimulus;
  /** The cycle that launches, if there is one; and the one that captures, with its start. */
  readonly first?: Frame;
  readonly frame: Frame;
  readonly start: FrameInputs;
  readonly outputs: readonly Column[];
  readonly outputGates: readonly number[];
  readonly legal: number;
}

/** The fault-free circuit of one test, to which more gates may be added. With `constraints`, what is late at the capture is unknown. */
export function unrollTest(
  netlist: Netlist,
  architecture: Architecture,
  launch: Launch,
  reload: Reload = shifted,
  constraints?: Constraints,
  sharesGates = true,
): UnrolledTest {
  const logic = logicModelOf(netlist);
  const unroller = new Unroller(logic, sharesGates);
  const { builder } = unroller;
  const { protocol } = architecture;
  const held = new Map([...(launch === "none" ? [] : protocol.resets), ...heldInCapture(protocol)]);
  const stimulus = new Stimulus(logic, builder, architecture, held, launch !== "none");
  const [first, start] =
    launch === "none"
      ? [undefined, stimulus.frame]
      : launchFrame(logic, unroller, stimulus, architecture, launch, reload);
  const frame = new Frame(logic, unroller, start);

  const late = new LateEnds(
    logic,
    builder,
    protocol,
    { atSpeed: first !== undefined, constraints },
    (bit) =>
      start.stored.has(bit)
        ? builder.add(XOR, [stimulus.frame.stored.get(bit)!, start.stored.get(bit)!])
        : STILL,
  );
  const isBlind = first && freeClocksOf(protocol).length > 0;
  const outputs: Column[] = [];
  const outputGates: number[] = [];
  for (const { index, reference: port } of portBits(netlist)) {
    const { output, drive } = logic.ports[index];
    if (output < 0) continue;
    const value = isBlind ? builder.unknown : late.masked(frame.shown(output), [output]);
    outputs.push({ kind: "port", name: port, port });
    // A pin that the tester drives is not compared.
    outputGates.push(
      drive < 0 ? value : builder.multiplex(start.ports.get(drive)!, value, builder.unknown),
    );
  }
  for (const bit of stimulus.frame.stored.keys()) {
    outputs.push(stateColumn(logic, bit));
    outputGates.push(late.masked(frame.result(bit, first && builder.one), endsOf(logic.bits[bit])));
  }
  const contentions = contentionGates(logic, unroller, [first ?? [], frame].flat(), start);
  const forbidden = [...stimulus.forbidden, ...contentions];
  const legal = forbidden.length > 0 ? builder.add(OR | INVERTED, forbidden) : -1;
  return { logic, unroller, stimulus, first, frame, start, outputs, outputGates, legal };
}
