import { IntList } from "scanloom/sdk/math";
import { bitAt, FIRST_SIGNAL_NET, SCALAR, type NetlistEditor } from "scanloom/sdk/netlist";
import { widthOf } from "../source.js";
import { FIRST_WIRE_BIT, type Body, type Wire } from "./module.js";

/**
 * Every bit of every wire in every scope is a node, and joined nodes are one net. Nodes 0 and 1 are
 * the constants. The lowest node of a net gives it its name, and outer scopes have the lower nodes.
 */
export class NetJoiner {
  private readonly parent = new IntList([0, 1]);
  private readonly scopes: { scope: number; body: Body; shift: number }[] = [];
  private readonly loose: { scope: number; node: number; stem: string }[] = [];
  private readonly switched: number[] = [];

  /** Returns what to add to a bit of the module to get its node. */
  addScope(scope: number, body: Body): number {
    const shift = this.parent.length - FIRST_WIRE_BIT;
    for (let bit = FIRST_WIRE_BIT; bit < body.bitCount; bit++) this.parent.push(bit + shift);
    this.scopes.push({ scope, body, shift });
    return shift;
  }

  /** A node that the source has no name for. */
  addLoose(scope: number, stem: string): number {
    const node = this.parent.push(this.parent.length);
    this.loose.push({ scope, node, stem });
    return node;
  }

  /** Returns false when this would join the two constants. */
  join(one: number, other: number): boolean {
    const [left, right] = [this.root(one), this.root(other)];
    if (left !== right && Math.max(left, right) < FIRST_SIGNAL_NET) return false;
    this.parent.items[Math.max(left, right)] = Math.min(left, right);
    return true;
  }

  /** Notes that a switch, and not an `assign`, joins the node to others. */
  markSwitched(node: number): void {
    this.switched.push(node);
  }

  /** Adds the nets and signals to the editor, and returns the net of each node. */
  addNets(editor: NetlistEditor, uniqueName: (wanted: string) => string): Int32Array {
    const netOf = new Int32Array(this.parent.length);
    netOf[1] = 1;
    const switched = new Set(this.switched.map((node) => this.root(node)));
    for (const { scope, body, shift } of this.scopes) {
      const others: Wire[] = [];
      for (const wire of body.wires) {
        const { name, range, direction } = wire;
        const first = wire.firstBit + shift;
        for (let node = first; node < first + widthOf(range); node++) {
          const root = this.root(node);
          netOf[node] =
            root < node
              ? netOf[root]
              : editor.addNet(name, scope, bitAt(range, node - first) ?? SCALAR);
        }
        if (!direction && (range || this.root(first) < first)) others.push(wire);
      }
      for (const { name, direction, range, firstBit } of [...body.ports, ...others]) {
        const first = firstBit + shift;
        const nets = Array.from(netOf.subarray(first, first + widthOf(range)));
        const signal = { scope, name, direction, range, nets };
        const twoWay =
          direction === "inout" && nets.some((_, bit) => switched.has(this.root(first + bit)));
        editor.addSignal(twoWay ? { ...signal, twoWay } : signal);
      }
    }
    for (const { scope, node, stem } of this.loose)
      netOf[node] = editor.addNet(uniqueName(stem), scope);
    return netOf;
  }

  private root(start: number): number {
    const { items } = this.parent;
    let node = start;
    while (items[node] !== node) node = items[node] = items[items[node]];
    return node;
  }
}
