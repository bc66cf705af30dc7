/** Makes the netlist of a design that comes as a DEF alone. */
import { addToGroup } from "scanloom/sdk/math";
import {
  drives,
  emptyNetlist,
  NET_ONE,
  NET_ZERO,
  NetlistEditor,
  OPEN,
  pinIndex,
  portReference,
  SCALAR,
  TOP_SCOPE,
} from "scanloom/sdk/netlist";
import type { Cell, Direction, Netlist } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import type { CellBinder } from "../netlists/cell-binder.js";
import { indexesOf } from "../source.js";
import { EVERY_COMPONENT, PORT, type DefFile } from "./def-file.js";
import type { DefPin } from "./statements.js";

interface PortDraft {
  readonly entry: DefPin;
  readonly bit?: number;
  /** An index into the DEF's nets, or -1. */
  readonly defNet: number;
  readonly direction: Direction;
}

/** A second shape of a pin has the pin's name with this ending. */
const EXTRA_SHAPE = /\.extra\d+/;

class Builder {
  private readonly editor: NetlistEditor;
  /** The component of every connection to one, in the order of the file. */
  private readonly owners: number[] = [];
  private readonly cells = new Map<string, Cell>();
  /** The net that lists each pin of the design. */
  private readonly netOfPort = new Map<string, number>();
  private readonly takenNames = new Set<string>();

  constructor(
    private readonly def: DefFile,
    private readonly binder: CellBinder,
  ) {
    this.editor = new NetlistEditor(emptyNetlist(def.plainName(def.design), "def"));
  }

  build(): Netlist {
    const { def, editor } = this;
    const hasSignal = this.bindCells();
    const offsets: number[] = [];
    def.components.forEach((component, index) => {
      const cell = this.cells.get(component.macro)!;
      if (cell.kind === "physical" && !hasSignal[index]) return;
      component.instance = editor.addInstance(def.plainName(component.name), cell);
      offsets.push(def.componentOffsets.items[index]);
    });
    this.addPorts();
    this.addNets();
    return this.binder.settle(editor.finish(), (instance) =>
      def.words.locate(offsets[instance] ?? def.designOffset),
    );
  }

  /** Returns, for each component, whether a net reaches a pin of it that may be a signal. */
  private bindCells(): Uint8Array {
    const { def, binder } = this;
    const used = new Map(def.components.map(({ macro }) => [macro, new Map<string, number>()]));
    const supplies = new Set<string>();
    const hasSignal = new Uint8Array(def.components.length);
    def.nets.forEach(({ connections }, net) => {
      for (let at = 0; at < connections.length; at += 2) {
        const pin = def.plainName(connections[at + 1]);
        if (connections[at] === PORT) this.notePort(connections[at + 1], net);
        else if (connections[at] === EVERY_COMPONENT) {
          for (const [macro, pins] of used) if (binder.isSupplyPin(macro, pin)) pins.set(pin, 1);
        } else {
          const owner = def.connectedComponent(connections[at], net);
          const { macro } = def.components[owner];
          const pins = used.get(macro)!;
          if (!pins.has(pin) && binder.isSupplyPin(macro, pin)) supplies.add(pin);
          pins.set(pin, 1);
          if (!supplies.has(pin) || !binder.isSupplyPin(macro, pin)) hasSignal[owner] = 1;
          this.owners.push(owner);
        }
      }
    });
    for (const [macro, pins] of used) this.cells.set(macro, binder.bind(macro, pins));
    return hasSignal;
  }

  private notePort(name: string, defNet: number): void {
    if ((this.netOfPort.get(name) ?? defNet) !== defNet) {
      throw this.def.netError(`the pin ${quoted(name)} of the design is on two nets.`, defNet);
    }
    this.netOfPort.set(name, defNet);
  }

  /** For a pin that states none: an output if a cell drives its net. */
  private guessDirection(defNet: number): Direction {
    const { def } = this;
    const driven = def.nets[defNet]?.connections.some((owner, at, connections) => {
      if (at % 2 === 1 || owner === PORT || owner === EVERY_COMPONENT) return false;
      const cell = this.cells.get(def.components[def.connectedComponent(owner, defNet)].macro)!;
      const pin = cell.pins[pinIndex(cell, def.plainName(connections[at + 1]))];
      return pin !== undefined && drives(pin);
    });
    return driven ? "output" : "input";
  }

  private draftPorts(): Map<string, PortDraft[]> {
    const { def } = this;
    const wanted = new Map(def.pins.map(({ pin }) => [pin.net, -1]));
    def.nets.forEach(({ name }, index) => wanted.has(name) && wanted.set(name, index));
    const groups = new Map<string, PortDraft[]>();
    const seen = new Set<string>();
    for (const entry of def.pins) {
      const defNet = this.netOfPort.get(entry.pin.name) ?? wanted.get(entry.pin.net)!;
      const written = entry.pin.name.replace(EXTRA_SHAPE, "");
      if ((entry.isSupply && defNet < 0) || seen.has(written)) continue;
      seen.add(written);
      const { name, bit } = def.splitBit(written);
      const direction = entry.direction ?? this.guessDirection(defNet);
      addToGroup(groups, name, { entry, bit, defNet, direction });
    }
    return groups;
  }

  private addPorts(): void {
    const { def, editor } = this;
    const netOf = ({ defNet }: PortDraft, name: string, bit = SCALAR): number => {
      const known = def.nets[defNet];
      if (known && known.net >= 0) return known.net;
      const net = editor.addNet(name, TOP_SCOPE, bit);
      if (known) known.net = net;
      return net;
    };
    for (const [name, drafts] of this.draftPorts()) {
      // A DEF does not keep the direction of a range, so the highest bit is taken as the leftmost.
      const sorted = drafts.toSorted((left, right) => (right.bit ?? -1) - (left.bit ?? -1));
      const [{ bit: left, direction }] = sorted;
      const range = left === undefined ? undefined : { left, right: left - drafts.length + 1 };
      const bits = range ? indexesOf(range) : [];
      if (
        range &&
        sorted.every((draft, at) => draft.bit === bits[at] && draft.direction === direction)
      ) {
        const nets = sorted.map((draft) => netOf(draft, name, draft.bit));
        editor.addSignal({ scope: TOP_SCOPE, name, direction, range, nets });
        for (const { entry, bit } of drafts) entry.pin.port = portReference(name, bit);
        this.takenNames.add(name);
        continue;
      }
      for (const draft of drafts) {
        const wanted = draft.bit === undefined ? name : `${name}[${draft.bit}]`;
        let scalar = wanted;
        while (this.takenNames.has(scalar)) scalar += "_";
        this.takenNames.add(scalar);
        editor.addPort(scalar, draft.direction, netOf(draft, scalar));
        draft.entry.pin.port = portReference(scalar);
      }
    }
  }

  /** The constant of a power or ground net that only ties signal inputs, and otherwise -1. */
  private constantOf(defNet: number): number {
    const { def, binder } = this;
    const { connections, extra } = def.nets[defNet];
    const use = extra && /\bUSE\s+(POWER|GROUND)\b/i.exec(extra)?.[1].toUpperCase();
    if (!use || connections.length === 0 || this.guessDirection(defNet) === "output") return -1;
    const isSupply = connections.some((owner, at) => {
      if (at % 2 === 1) return false;
      if (owner === PORT || owner === EVERY_COMPONENT) return true;
      const { macro } = def.components[def.connectedComponent(owner, defNet)];
      return binder.isSupplyPin(macro, def.plainName(connections[at + 1]));
    });
    if (isSupply) return -1;
    return use === "POWER" ? NET_ONE : NET_ZERO;
  }

  private addNets(): void {
    const { def, editor, takenNames } = this;
    let next = 0;
    def.nets.forEach((entry, index) => {
      const { connections } = entry;
      const joinsPins = entry.name === "MUSTJOIN";
      if (entry.net < 0) entry.net = this.constantOf(index);
      if (entry.net < 0 && !joinsPins) {
        // Nets and instances share one name space in Verilog, though not in DEF.
        let name = def.plainName(entry.name);
        while (takenNames.has(name) || def.findComponent(name) >= 0) name += "_net";
        takenNames.add(name);
        entry.net = editor.addNet(name);
      }
      for (let at = 0; at < connections.length; at += 2) {
        if (connections[at] === PORT) continue;
        const pin = def.plainName(connections[at + 1]);
        if (connections[at] === EVERY_COMPONENT)
          def.components.forEach((_, owner) => this.connect(owner, pin, index));
        else if (joinsPins) next++;
        else this.connect(this.owners[next++], pin, index);
      }
    });
  }

  private connect(owner: number, pin: string, defNet: number): void {
    const { def, editor } = this;
    const { instance, name } = def.components[owner];
    if (instance < 0 || pinIndex(editor.cellOf(instance), pin) < 0) return;
    const { net } = def.nets[defNet];
    const earlier = editor.netOf(instance, pin);
    if (earlier !== OPEN && earlier !== net) {
      throw def.netError(`the pin ${quoted(pin)} of ${quoted(name)} is on two nets.`, defNet);
    }
    editor.connect(instance, pin, net);
  }
}

/** Also gives the DEF's entries their instances, nets and ports. */
export function buildNetlist(def: DefFile, binder: CellBinder): Netlist {
  if (def.nets.length === 0) {
    const message = "the DEF has no NETS, so it is not a design by itself.";
    const { line } = def.words.locate(def.designOffset);
    throw def.file.error("empty-design", message, line, "Give the Verilog netlist too.");
  }
  return new Builder(def, binder).build();
}
