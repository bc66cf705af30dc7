import { emptyNetlist, NetlistEditor, OPEN, tieCell } from "scanloom/sdk/netlist";
import type { Bit, Cell, Netlist } from "scanloom/sdk/netlist";
import { counted, listSome, quoted, type InputFile } from "scanloom/sdk/plugin";
import type { Warn } from "../source.js";

/** In place of a net: the clock that the format leaves unnamed. */
export const IMPLIED_CLOCK = -2;

function plainIdentifier(name: string): string {
  const plain = name.replace(/\W/g, "_");
  return /^[A-Za-z_]/.test(plain) ? plain : `top_${plain}`;
}

/** Builds a netlist for the formats that name only signals, and makes up the other names. */
export class SignalCircuit {
  private readonly editor: NetlistEditor;
  private readonly nets = new Map<string, number>();
  /** By net: its name, and the line that drives it (0 while none does). */
  private readonly names = ["", ""];
  private readonly driverLines = [0, 0];
  private readonly inputs = new Set<number>();
  private readonly outputs = new Set<number>();
  /** The nets with three-state drivers, each with the line of one. */
  private readonly buses = new Map<number, number>();
  private readonly gates: { cell: Cell; nets: readonly number[]; output: number }[] = [];

  constructor(
    private readonly file: InputFile,
    name: string,
    format: Netlist["format"],
  ) {
    this.editor = new NetlistEditor(emptyNetlist(plainIdentifier(name), format));
  }

  net(name: string): number {
    let net = this.nets.get(name);
    if (net === undefined) {
      this.nets.set(name, (net = this.editor.addNet(name)));
      this.names.push(name);
      this.driverLines.push(0);
    }
    return net;
  }

  /** A net that the file does not name. */
  newNet(stem: string): number {
    return this.net(this.madeUp(`${stem}$${this.names.length}`));
  }

  addInput(name: string, line: number): void {
    const net = this.net(name);
    if (!this.inputs.has(net)) this.drive(net, line);
    this.inputs.add(net);
  }

  addOutput(name: string): void {
    this.outputs.add(this.net(name));
  }

  /** `nets` follows the order of the cell's pins. */
  addGate(cell: Cell, nets: readonly number[], line: number): void {
    let output = OPEN;
    for (let pin = nets.length - 1; pin >= 0; pin--) {
      if (cell.pins[pin].direction === "output" && nets[pin] !== OPEN) {
        output = nets[pin];
        if (cell.pins[pin].threeState) this.buses.set(output, line);
        else this.drive(output, line);
      }
    }
    this.gates.push({ cell, nets, output });
  }

  /** `constants` are the names that mean 0 and 1 unless the file defines them. */
  finish(warn: Warn, constants: readonly string[]): Netlist {
    const { editor, names, file, buses } = this;
    const isInout = (net: number): boolean => buses.has(net) && this.inputs.has(net);
    for (const [net, line] of buses) if (!isInout(net)) this.drive(net, line);
    constants.forEach((name, value) => {
      const net = this.nets.get(name);
      if (net && this.driverLines[net] === 0) this.addGate(tieCell(value as Bit), [net], 1);
    });
    if (this.gates.length === 0 && this.outputs.size === 0) {
      const hint = "Check that the file is complete.";
      throw file.error("empty-design", "the file has no gates and no outputs.", 1, hint);
    }
    const undriven = names.filter((name, net) => name !== "" && this.driverLines[net] === 0);
    if (undriven.length > 0) {
      const what = `${counted(undriven.length, "signal")}, taken as unknown`;
      warn(`${file.path}: nothing drives ${what}: ${listSome(undriven)}.`);
    }
    for (const net of this.inputs)
      editor.addPort(names[net], isInout(net) ? "inout" : "input", net);
    const clocked = this.gates.some(({ nets }) => nets.includes(IMPLIED_CLOCK));
    const clock = clocked ? editor.addPort(this.madeUp("clock"), "input") : OPEN;
    for (const net of this.outputs) {
      if (isInout(net)) continue;
      const name = this.inputs.has(net) ? this.madeUp(`${names[net]}_out`) : names[net];
      editor.addPort(name, "output", net);
    }
    this.gates.forEach(({ cell, nets, output }, index) => {
      const stores = cell.states.length > 0;
      const stem = output === OPEN || buses.has(output) ? `${cell.name}_${index}` : names[output];
      const name = this.madeUp(stores ? `${stem}_reg` : `${stem}_gate`);
      const pins = stores ? nets.map((net) => (net === IMPLIED_CLOCK ? clock : net)) : nets;
      editor.addInstance(name, cell, pins);
    });
    return editor.finish();
  }

  /** Made-up names differ from each other by their stems and endings, so only signals can clash. */
  private madeUp(wanted: string): string {
    let name = wanted;
    for (let suffix = 1; this.nets.has(name); suffix++) name = `${wanted}_${suffix}`;
    return name;
  }

  private drive(net: number, line: number): void {
    if (this.driverLines[net] > 0) {
      const message = `${quoted(this.names[net])} is already defined on line ${this.driverLines[net]}.`;
      throw this.file.error("multiple-drivers", message, line, "Remove or rename one of the two.");
    }
    this.driverLines[net] = line;
  }
}
