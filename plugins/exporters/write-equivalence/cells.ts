/**
 * Cell models for a combinational proof. All that stores, floats or is unknown is an instance of a
 * black box. Yosys pairs those by name, proves their inputs equal, and takes their outputs to be.
 */
import {
  constant,
  drives,
  NamePool,
  verilogName,
  type Cell,
  type Expression,
} from "scanloom/sdk/netlist";
import { cellModule, expressionText, literal, pinReference } from "../cell-verilog.js";

export const BLACK_BOXES = `(* blackbox *)
module scanloom_bit (input is_latch, clock, next, clear, preset, when_both, output value);
endmodule

(* blackbox, keep *)
module scanloom_driver (input on, value, pulls_up, pulls_down, output pin);
endmodule

(* blackbox, keep *)
module scanloom_input (input value);
endmodule

(* blackbox *)
module scanloom_unknown (output value);
endmodule
`;

/** With `lowPin`, that output is 0, and what the cell stores is compared all the same. */
export function proofModel(cell: Cell, lowPin?: string): string {
  const names = new NamePool(cell.pins.map(({ name, bus }) => bus?.name ?? name));
  const variables = new Map(cell.pins.map((pin) => [pin.name, pinReference(pin)]));
  const lines: string[] = [];
  for (const name of cell.states.flatMap((state) => [state.name, state.invertedName])) {
    variables.set(name, verilogName(names.take(name)));
    lines.push(`wire ${variables.get(name)};`);
  }
  const text = (expression: Expression = constant(0)): string =>
    expressionText(expression, variables, true);
  /** The names go by role, so that a scan cell's pair up with those of the flip-flop that it replaces. */
  const box = (type: string, role: string | number, ...nets: string[]): void =>
    void lines.push(
      `scanloom_${type} ${verilogName(`scanloom_${type}_${role}`)} (${nets.join(", ")});`,
    );

  cell.states.forEach(
    ({ kind, name, invertedName, clock, next, clear, preset, whenBoth }, state) => {
      const both = clear && preset ? `(${text(clear)} & ${text(preset)})` : "1'b0";
      const value = variables.get(name)!;
      const isLatch = literal(kind === "latch" ? 1 : 0);
      box(
        "bit",
        state,
        isLatch,
        ...[clock, next, clear, preset].map((each) => text(each)),
        whenBoth?.state ? both : "1'b0",
        value,
      );
      const inverse =
        whenBoth?.inverted === undefined || !clear || !preset
          ? `~${value}`
          : `${both} ? ${literal(whenBoth.inverted)} : ~${value}`;
      lines.push(`assign ${variables.get(invertedName)} = ${inverse};`);
      if (lowPin !== undefined) box("input", state, value);
    },
  );
  const isOpaque =
    cell.kind === "black-box" || cell.pins.some((pin) => drives(pin) && !pin.function);
  for (const pin of cell.kind === "physical" ? [] : cell.pins) {
    const target = pinReference(pin);
    if (pin.direction === "input" && isOpaque) box("input", pin.name, target);
    if (!drives(pin)) continue;
    if (pin.name === lowPin) lines.push(`assign ${target} = 1'b0;`);
    else if (!pin.function) box("unknown", pin.name, target);
    else if (!pin.threeState) lines.push(`assign ${target} = ${text(pin.function)};`);
    else
      box(
        "driver",
        pin.name,
        `~(${text(pin.threeState)})`,
        `~(${text(pin.threeState)}) & ${text(pin.function)}`,
        ...[1, 0].map((level) => literal(pin.pull === level ? 1 : 0)),
        target,
      );
  }
  return cellModule(cell, lines);
}
