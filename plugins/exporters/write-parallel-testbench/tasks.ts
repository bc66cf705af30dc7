/** The Verilog that reads and forces the flip-flops' pins. */
import { mostOf } from "scanloom/sdk/math";
import {
  cellOf,
  instancePath,
  instanceVerilogPath,
  invertIf,
  pinIndex,
  X,
  type Netlist,
} from "scanloom/sdk/netlist";
import type { InstancePin } from "scanloom/sdk/test";
import { pinReference } from "../cell-verilog.js";
import { literalOf } from "../write-testbench/stimulus.js";
import { print, range } from "../write-testbench/testbench.js";
import type { DirectAccess, Polarised } from "./access.js";
import type { StateChange } from "./states.js";

export function* parallelTasks(
  netlist: Netlist,
  { outputs, inputs, controls }: DirectAccess,
): Generator<string> {
  function pathOf({ instance, pin }: InstancePin): string {
    const cell = cellOf(netlist, instance);
    return `dut.${instanceVerilogPath(netlist, instance)} .${pinReference(cell.pins[pinIndex(cell, pin)])}`;
  }
  yield "\n  task describe_cell(input integer index);\n    case (index)\n";
  for (const [index, { instance, pin }] of outputs.entries())
    yield `      ${index}: ${print(`${instancePath(netlist, instance)}/${pin}`)}\n`;
  yield `      default: ;
    endcase
  endtask

  // The inputs of the shift come first, since a reset may have been active until now.
  task unload(input ${range(outputs.length)} wanted);
    reg ${range(outputs.length)} held;
    integer index;
    begin
      applied = inputs;
      #(SHIFT_PERIOD);
`;
  for (const [index, pin] of outputs.entries()) yield `      held[${index}] = ${pathOf(pin)};\n`;
  yield `      if ((held ^ wanted) !== (wanted ^ wanted))
        for (index = 0; index < ${outputs.length}; index = index + 1)
          if (wanted[index] !== 1'bx && held[index] !== wanted[index]) begin
            mismatches = mismatches + 1;
            if (mismatches <= SHOWN_MISMATCHES) begin
              $write("MISMATCH pattern %0d, cell ", pattern);
              describe_cell(index);
              $display(": expected %b, got %b", wanted[index], held[index]);
            end
          end
    end
  endtask

  // One shift, in which each flip-flop takes its value from here. An unknown one is left to chance.
  task load(input ${range(inputs.length)} values);
    begin
`;
  for (const control of controls) yield `      force ${pathOf(control)} = 1'b${control.level};\n`;
  for (const [index, pin] of inputs.entries())
    yield `      case (values[${index}]) 1'b0: force ${pathOf(pin)} = 1'b0; 1'b1: force ${pathOf(pin)} = 1'b1; default: ; endcase\n`;
  yield "      slow_cycle;\n";
  for (const pin of [...inputs, ...controls]) yield `      release ${pathOf(pin)};\n`;
  yield "    end\n  endtask\n";
}

/** Returns what gives the values of some pins in a state; X where there is no bit. */
function pinValues(pins: readonly (Polarised | undefined)[]): (state: Uint8Array) => Uint8Array {
  const bits = Int32Array.from(pins, (pin) => pin?.bit ?? -1);
  const flips = Uint8Array.from(pins, (pin) => Number(pin?.inverted ?? false));
  return (state) => {
    const values = new Uint8Array(bits.length);
    for (let at = 0; at < bits.length; at++)
      values[at] = bits[at] < 0 ? X : invertIf(state[bits[at]], flips[at] === 1);
    return values;
  };
}

/** Returns what gives the calls that stand for one shift. */
export function parallelCalls({ outputs, inputs }: DirectAccess): (change: StateChange) => string {
  const pulses = mostOf(inputs, ({ bits }) => bits.length);
  const unloaded = pinValues(outputs);
  const loaded = Array.from({ length: pulses }, (_, pulse) =>
    pinValues(inputs.map(({ bits }) => bits[pulses - 1 - pulse])),
  );
  return ({ before, after }) => {
    const loads = loaded.map((valuesIn) => `    load(${literalOf(valuesIn(after))});\n`);
    return `    unload(${literalOf(unloaded(before))});\n${loads.join("")}`;
  };
}
