/** Gives the user's names back to what Yosys wrote. */
import { firstIndex } from "scanloom/sdk/math";
import { bitAt, NamePool, verilogName } from "scanloom/sdk/netlist";
import type { CellBinder } from "../../netlists/cell-binder.js";
import { isNumberedName } from "../body.js";
import { yosysLeaf } from "../leaves.js";
import { operandBits, type Body } from "../module.js";

/** The name of the top module inside Yosys. */
export const PLAIN_TOP = "scanloom_top";
/** A module with parameter values is `$paramod…\name…`, and to slang each use is `name$path`. */
const VARIANT = new RegExp(
  String.raw`\\\$paramod[^\s\\]*\\([^\s\\]+)\S* |\\(\S+)\$${PLAIN_TOP}\.\S+ `,
  "g",
);

/** Yosys numbers its cells. Each storage cell is renamed after its register: `count_reg[3]`. */
export function nameRegisters(body: Body, { library }: CellBinder): void {
  const { wires } = body;
  const taken = new Set([...wires, ...body.instances].map(({ name }) => name));
  const port = (operand: number): string => body.operands.port[operand];
  const inverse = new Map<number, number>();
  const unnamed = body.instances.flatMap((instance) => {
    const cell = library.cells.get(instance.type) ?? yosysLeaf(instance.type)?.cell;
    const outputs: number[] = [];
    const inputs: number[] = [];
    for (let operand = instance.first; operand < instance.end; operand++) {
      const drives = cell?.pins.some(
        (pin) => pin.name === port(operand) && pin.direction === "output",
      );
      (drives ? outputs : inputs).push(operandBits(body.operands, operand)[0]);
    }
    // A flip-flop with only an inverted output reaches its register through an inverter.
    if (inputs.length === 1 && outputs.length === 1) inverse.set(inputs[0], outputs[0]);
    return cell?.states.length && isNumberedName(instance.name) ? [{ instance, outputs }] : [];
  });
  for (const { instance, outputs } of unnamed) {
    for (const bit of [...outputs, ...outputs.map((output) => inverse.get(output) ?? 0)]) {
      const wire = wires[firstIndex(wires.length, (at) => wires[at].firstBit > bit) - 1];
      if (!wire || isNumberedName(wire.name)) continue;
      const index = bitAt(wire.range, bit - wire.firstBit);
      const [, stem, word] = /^(.*?)((?:\[\d+\])*)$/.exec(wire.name)!;
      const name = `${stem}_reg${word}${index === undefined ? "" : `[${index}]`}`;
      if (taken.has(name)) continue;
      taken.add((instance.name = name));
      break;
    }
  }
}

/** Names the top, and numbers the variants of other modules. */
export function nameModules(netlist: string, top: string, taken: Iterable<string>): string {
  const pool = new NamePool([...taken]);
  const names = new Map<string, string>();
  return netlist
    .replace(VARIANT, (variant, stem?: string, slangStem = "") => {
      if (!names.has(variant)) names.set(variant, `${verilogName(pool.take(stem ?? slangStem))} `);
      return names.get(variant)!;
    })
    .replace(`module ${PLAIN_TOP}(`, () => `module ${verilogName(top)}(`);
}
