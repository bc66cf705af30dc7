import { HardwareMaker, libraryParts } from "scanloom/sdk/hardware";
import {
  cellOf,
  gateCell,
  instanceCount,
  netAt,
  type Expression,
  type GateName,
} from "scanloom/sdk/netlist";
import { definePlugin } from "scanloom/sdk/plugin";

/** Builds a function from gates of two inputs. The instance itself becomes the last of them. */
function decompose(
  maker: HardwareMaker,
  instance: number,
  whole: Expression,
  netOf: (pin: string) => number,
  output: number,
): boolean {
  function build(expression: Expression): number {
    if (expression.kind === "constant") return expression.value;
    if (expression.kind === "variable") return netOf(expression.name);
    if (expression.kind === "not") return maker.not(build(expression.operand));
    return maker.tree(expression.kind, expression.operands.map(build));
  }
  const become = (gate: GateName, inputs: number[]): boolean =>
    maker.rebuild(instance, gateCell(gate, inputs.length), [...inputs, output]);
  maker.near = instance;
  const last = whole.kind === "not" ? whole.operand : whole;
  if (!("operands" in last) || last.kind === "xor")
    return become(last === whole ? "buf" : "not", [build(last)]);
  const middle = last.operands.length >> 1;
  const halves = [last.operands.slice(0, middle), last.operands.slice(middle)];
  return become(
    last === whole ? last.kind : last.kind === "or" ? "nor" : "nand",
    halves.map((operands) => build({ ...last, operands })),
  );
}

export default definePlugin({
  name: "map-cells",
  // It finishes the reading of a design, so its area is none that the test adds.
  kind: "parser",
  summary: "Replace the built-in cells of a design, such as Verilog's gates, by the library's.",
  needs: ["netlist", "library"],
  provides: ["netlist"],
  run(context) {
    const [netlist, library] = [context.get("netlist"), context.get("library")];
    if (!netlist.cells.some(({ builtin }) => builtin)) return { netlist };
    if (!libraryParts(gateCell("nand", 2), library) || !libraryParts(gateCell("not", 1), library))
      return { netlist };
    const maker = new HardwareMaker(netlist, library, true);
    for (let instance = 0; instance < instanceCount(netlist); instance++) {
      const cell = cellOf(netlist, instance);
      if (!cell.builtin) continue;
      const netOf = (pin: string): number => netAt(netlist, instance, pin);
      const nets = cell.pins.map(({ name }) => netOf(name));
      const { function: whole, threeState } = cell.pins.at(-1)!;
      if (!maker.rebuild(instance, cell, nets) && whole && !threeState && cell.states.length === 0)
        decompose(maker, instance, whole, netOf, nets.at(-1)!);
    }
    return { netlist: maker.editor.finish() };
  },
});
