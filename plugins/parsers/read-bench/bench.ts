import { gateCell, storageCell, tieCell } from "scanloom/sdk/netlist";
import type { Cell, GateName, Netlist } from "scanloom/sdk/netlist";
import { quoted, type InputFile } from "scanloom/sdk/plugin";
import { IMPLIED_CLOCK, SignalCircuit } from "../netlists/signal-circuit.js";
import type { Warn } from "../source.js";
import { lookupCell, MAXIMUM_TABLE_INPUTS } from "./lookup-table.js";

const PORT = /^(INPUT|OUTPUT)\s*\(\s*([^\s(),=]+)\s*\)$/i;
const GATE = /^([^\s(),=]+)\s*=\s*(LUT\s*0x[\da-f]+|\w+)\s*(?:\(([^()=]*)\))?$/i;
const WIDE_GATES = ["and", "nand", "or", "nor", "xor", "xnor"];
const SYNTAX = "A line is `INPUT(a)`, `OUTPUT(y)` or a gate such as `y = NAND(a, b)`.";
const GATES =
  "AND, NAND, OR, NOR, XOR and XNOR take one input or more; NOT, BUFF and DFF take one; " +
  `VDD and GND take none. \`LUT 0x…\` takes up to ${MAXIMUM_TABLE_INPUTS}, and a bit for each row.`;
const CONSTANTS = ["gnd", "vdd"];

function cellFor(type: string, width: number): Cell | undefined {
  const table = /^lut\s*(0x[\da-f]+)$/.exec(type);
  if (table) return lookupCell(BigInt(table[1]), width);
  if (width === 0) return type === "vdd" ? tieCell(1) : type === "gnd" ? tieCell(0) : undefined;
  if (WIDE_GATES.includes(type)) return gateCell(type as GateName, width);
  if (type === "nxor") return gateCell("xnor", width);
  if (width > 1) return undefined;
  if (type === "not" || type === "inv") return gateCell("not", 1);
  if (type === "buff" || type === "buf") return gateCell("buf", 1);
  return /^dff([01]|rse)?$/.test(type) ? storageCell({ kind: "flip-flop" }) : undefined;
}

/** Reads the ISCAS netlist format. */
export function readBench(file: InputFile, warn: Warn): Netlist {
  const circuit = new SignalCircuit(file, file.stem, "bench");
  const cells = new Map<string, (Cell | undefined)[]>();
  const lines = file.text().split("\n");
  for (let line = 1; line <= lines.length; line++) {
    const whole = lines[line - 1];
    const comment = whole.indexOf("#");
    const text = (comment < 0 ? whole : whole.slice(0, comment)).trim();
    if (text === "") continue;
    const gate = GATE.exec(text);
    if (!gate) {
      const port = PORT.exec(text);
      if (!port) throw file.error("bench-syntax", `cannot read ${quoted(text)}.`, line, SYNTAX);
      if (port[1].length === "INPUT".length) circuit.addInput(port[2], line);
      else circuit.addOutput(port[2]);
      continue;
    }
    const nets: number[] = [];
    const operands = gate[3]?.trim() ? gate[3].split(",") : [];
    // ABC writes every flip-flop with four more inputs, all of them grounded.
    if (/^dffrse$/i.test(gate[2]) && operands.splice(1).some((name) => name.trim() !== "gnd")) {
      const message = `${quoted(gate[1])}: the format gives no meaning to the controls of a DFFRSE.`;
      throw file.error("unknown-gate", message, line, "Write them as gates before a DFF.");
    }
    for (const operand of operands) {
      const name = operand.trim();
      if (!/^\S+$/.test(name)) {
        const message = `the inputs of ${quoted(gate[1])} are not a list of names.`;
        throw file.error("bench-syntax", message, line, SYNTAX);
      }
      nets.push(circuit.net(name));
    }
    let byWidth = cells.get(gate[2]);
    if (!byWidth) cells.set(gate[2], (byWidth = []));
    const cell = (byWidth[nets.length] ??= cellFor(gate[2].toLowerCase(), nets.length));
    if (!cell) {
      const message = `${quoted(gate[1])}: there is no ${nets.length}-input gate ${quoted(gate[2])}.`;
      throw file.error("unknown-gate", message, line, GATES);
    }
    if (cell.states.length > 0) nets.push(IMPLIED_CLOCK);
    nets.push(circuit.net(gate[1]));
    circuit.addGate(cell, nets, line);
  }
  return circuit.finish(warn, CONSTANTS);
}
