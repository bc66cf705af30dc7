import { IntList } from "../math/int-list.js";
import { ONE, X } from "../model/logic.js";
import type { Netlist } from "../model/netlist.js";
import { portBits } from "../model/ports.js";
import type { CellTemplate } from "./cell-template.js";
import { AND, NOT, OR, UNKNOWN, XOR } from "./circuit.js";

export interface Driver {
  readonly value: number;
  /** The gate that is true while the driver is off, or -1. */
  readonly floats: number;
}

/** Gates in any order. An input is a gate, or `~net` while the nets' drivers are not all known. */
export class GateList {
  readonly kind: IntList;
  readonly faninStart: IntList;
  readonly fanin: IntList;
  readonly instance: IntList;

  /** Growing the lists would cost a large design several rounds of garbage collection. */
  constructor(netlist: Netlist, templates: readonly CellTemplate[]) {
    const edgesOf = templates.map(({ gates }) => gates.flatMap(({ inputs }) => inputs).length);
    let gates = 3 * portBits(netlist).length + 4;
    let edges = gates;
    for (const cell of netlist.instanceCell) {
      gates += templates[cell].gates.length;
      edges += edgesOf[cell];
    }
    this.kind = new IntList([], gates);
    this.faninStart = new IntList([0], gates);
    this.fanin = new IntList([], edges);
    this.instance = new IntList([], gates);
  }

  add(kind: number, inputs: readonly number[] = []): number {
    for (const input of inputs) this.fanin.push(input);
    return this.close(kind, -1);
  }

  /** Ends a gate whose inputs were pushed to `fanin`. */
  close(kind: number, instance: number): number {
    this.faninStart.push(this.fanin.length);
    this.instance.push(instance);
    return this.kind.push(kind);
  }

  /** The value of a shared net, which is unknown while it is contested, or floats without a pull. */
  resolve(drivers: readonly Driver[], pull: number = X): { value: number; contention: number } {
    const pulling = (level: number): number[] =>
      drivers.map(({ value, floats }) => {
        const wanted = level ? value : this.add(NOT, [value]);
        return floats < 0 ? wanted : this.add(AND, [wanted, this.add(NOT, [floats])]);
      });
    const [highs, lows] = [pulling(1), pulling(0)];
    let [high, low] = [highs[0], lows[0]];
    // Each driver is set against those before it, so that one of unknown value is no contention.
    const fights: number[] = [];
    for (let index = 1; index < drivers.length; index++) {
      fights.push(this.add(AND, [high, lows[index]]), this.add(AND, [low, highs[index]]));
      [high, low] = [this.add(OR, [high, highs[index]]), this.add(OR, [low, lows[index]])];
    }
    const contention = this.add(OR, fights);
    const floating = this.floating(drivers);
    // In this form a net is a plain copy of its one driver that is surely on.
    const doubtful = pull === X ? this.add(OR, [contention, floating]) : contention;
    const doubt = this.add(AND, [this.add(UNKNOWN), doubtful]);
    const level = pull === ONE ? this.add(OR, [high, floating]) : high;
    // Verilog models give X under an unknown enable, even beside a driver that agrees.
    const enables = drivers.flatMap(({ floats }) => (floats < 0 ? [] : [floats, floats]));
    return { value: this.add(XOR, [level, doubt, ...enables]), contention };
  }

  /** A gate that is true while all these drivers are off. */
  floating(drivers: readonly Driver[]): number {
    const floats = drivers.map((driver) => driver.floats);
    return floats.includes(-1) ? this.add(OR) : this.add(AND, floats);
  }
}
