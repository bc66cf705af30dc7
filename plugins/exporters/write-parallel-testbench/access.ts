/** The pins by which a testbench reads and writes each flip-flop without shifting. */
import {
  bitIndex,
  clockOfBit,
  cofactor,
  dataPathOf,
  logicInShift,
  logicModelOf,
  modeRegisters,
  outputPinsOf,
  scanStructureOf,
  synchronisersOf,
} from "scanloom/sdk/circuit";
import {
  asLiteral,
  cellOf,
  evaluate,
  pinIndex,
  type Bit,
  type Netlist,
} from "scanloom/sdk/netlist";
import type { Architecture, InstancePin } from "scanloom/sdk/test";

/** A stored bit by its index in the logic model, and whether a pin has its inverse. */
export interface Polarised {
  readonly bit: number;
  readonly inverted: boolean;
}

export interface DirectAccess {
  readonly outputs: readonly (InstancePin & Polarised)[];
  /** Each with the bits that it fills, one a pulse: more than one where a cell shifts inside. */
  readonly inputs: readonly (InstancePin & { readonly bits: readonly Polarised[] })[];
  /** The enables that make the flip-flops load from those inputs. */
  readonly controls: readonly (InstancePin & { readonly level: Bit })[];
}

/** For the scan cells, or with `all` for every flip-flop that a shift clocks. Undefined if one cannot be loaded. */
export function directAccess(
  netlist: Netlist,
  { cells, protocol }: Architecture,
  all: boolean,
): DirectAccess | undefined {
  const logic = logicModelOf(netlist);
  const shift = logicInShift(logic, protocol);
  const entries = new Set(cells.map(({ instance, inPin }) => `${instance} ${inPin}`));
  const spared = new Set([
    ...cells.flatMap(({ kind, instance }) => (kind === "lockup" ? instance : [])),
    ...synchronisersOf(netlist, protocol),
    ...modeRegisters(logic, protocol).map(([{ instance }]) => instance),
  ]);
  const clocked = all
    ? logic.bits.filter((bit) => bit.kind === "flip-flop" && clockOfBit(logic, shift, bit))
    : cells;
  const access = {
    outputs: [] as DirectAccess["outputs"][number][],
    inputs: [] as DirectAccess["inputs"][number][],
    controls: [] as DirectAccess["controls"][number][],
  };
  for (const instance of new Set(clocked.map((each) => each.instance))) {
    if (spared.has(instance)) continue;
    const cell = cellOf(netlist, instance);
    const structure = scanStructureOf(cell);
    const isByScanPins = structure && entries.has(`${instance} ${structure.links[0].inPin}`);
    const forced = isByScanPins
      ? new Map([[structure.enablePin, structure.enableLevel]])
      : dataPathOf(cell)?.forced;
    if (!forced) return undefined;
    for (const [pin, level] of forced) access.controls.push({ instance, pin, level });

    let bits: Polarised[] = [];
    for (const state of isByScanPins
      ? structure.links.map((link) => link.state)
      : cell.states.keys()) {
      const { next, name } = cell.states[state];
      const source = asLiteral(cofactor(next, forced))!;
      if (pinIndex(cell, source.name) >= 0)
        access.inputs.push({ instance, pin: source.name, bits: (bits = []) });
      const isFromInverse = cell.states.some(({ invertedName }) => invertedName === source.name);
      const bit = bitIndex(logic, instance, state);
      bits.push({
        bit,
        inverted: (source.inverted !== isFromInverse) !== (bits.at(-1)?.inverted ?? false),
      });
      const [pin] = outputPinsOf(cell, state);
      if (pin === undefined) continue;
      const inverted = !evaluate(cell.pins[pinIndex(cell, pin)].function!, (each) => each === name);
      access.outputs.push({ instance, pin, bit, inverted });
    }
  }
  return access;
}
