/** A design at register-transfer level: words of data between registers, logic and switches. */
import type { Bit } from "./logic.js";

interface NodeBase {
  readonly name: string;
  /** The cells it consists of. */
  readonly instances: readonly number[];
}

/** A port or a bus of ports. Clocks and held controls have no node. */
export interface PortNode extends NodeBase {
  readonly kind: "input" | "output";
  /** References and nets, lowest bit first. */
  readonly ports: readonly string[];
  readonly nets: readonly number[];
}

/** Flip-flops of one name, clock and edge; `instances` has them lowest bit first. */
export interface RegisterNode extends NodeBase {
  readonly kind: "register";
  readonly width: number;
  /** Absent when the tester does not control it, and for latches. */
  readonly clock?: string;
}

/** Gates that feed the same registers, switches and outputs. A black box is a node of its own. */
export interface LogicNode extends NodeBase {
  readonly kind: "logic";
}

/** Two-way multiplexers on one select net. Wider switches are trees of these. */
export interface SwitchNode extends NodeBase {
  readonly kind: "switch";
  readonly select: number;
  /** The port that the select copies, if any, and whether it does so inverted. */
  readonly control?: { readonly port: string; readonly inverted: boolean };
  /** By value of the select, the net that each multiplexer passes; and the net that it drives. */
  readonly inputs: readonly [readonly number[], readonly number[]];
  readonly outputs: readonly number[];
}

export type GraphNode = PortNode | RegisterNode | LogicNode | SwitchNode;

/** The nets from one node to another. A node with several links of the same nets fans out. */
export interface Link {
  readonly from: number;
  readonly to: number;
  readonly nets: readonly number[];
  /** Into a switch: the select value that passes it, or its select itself. */
  readonly input?: Bit | "select";
}

/** Clock and asynchronous control pins make no links. */
export interface RegisterGraph {
  readonly nodes: readonly GraphNode[];
  readonly links: readonly Link[];
}
