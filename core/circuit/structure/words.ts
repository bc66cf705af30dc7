/** The ports and registers of a design as words, from the names of their bits. */
import { groupsBy } from "../../math/group-by.js";
import { sumOf } from "../../math/sums.js";
import { instancePath, netPath } from "../../model/names.js";
import { OPEN, type Netlist } from "../../model/netlist.js";
import { portBits } from "../../model/ports.js";
import type { PortNode, RegisterNode } from "../../model/register-graph.js";
import type { TestRules } from "../../model/test-rules.js";
import { outputNet } from "../test-model/stimulus.js";

/** `count[3]`, `count_reg[3]`, `count_reg_3_`, and `count[3]$_DFF_P_` as Yosys names cells. */
const BIT_NAME = /^(.+?)(?:_reg)?(?:\[(\d+)\]|_(\d+)_)(?:\$\w+)?$/;

/** Sorts items into words by key, lowest bit first. */
function intoWords<Item extends { key: string; bit: number }>(items: readonly Item[]): Item[][] {
  return groupsBy(items, ({ key }) => key).map((word) => word.sort((a, b) => a.bit - b.bit));
}

function splitName(name: string): { name: string; bit: number } | undefined {
  const [, stem, bracketed, underscored] = BIT_NAME.exec(name) ?? [];
  // A tool's own `_123_` has no stem of letters.
  if (stem === undefined || !/[A-Za-z][^/]*$/.test(stem)) return undefined;
  // Yosys puts `_reg` before the first bracket, which may be that of an array or a generate block.
  return { name: stem.replace(/_reg(?=\[[^/]*$)/, ""), bit: Number(bracketed ?? underscored) };
}

export function portWords(netlist: Netlist, { protocol }: TestRules): PortNode[] {
  const held = new Set([...protocol.constants.keys(), ...protocol.clocks.map(({ port }) => port)]);
  const bits = portBits(netlist).flatMap((port) => {
    const { name, bit } = splitName(port.label) ?? { name: port.label, bit: 0 };
    const kinds = port.direction === "inout" ? (["input", "output"] as const) : [port.direction];
    if (held.has(port.reference)) return [];
    return kinds.map((kind) => ({ key: `${kind} ${name}`, bit, name, kind, port }));
  });
  return intoWords(bits).map((word) => ({
    kind: word[0].kind,
    name: word[0].name,
    instances: [],
    ports: word.map(({ port }) => port.reference),
    nets: word.map(({ port }) => port.net),
  }));
}

/** A flip-flop whose own name tells nothing is known by the net that it drives. */
export function registerWords(netlist: Netlist, { storage }: TestRules): RegisterNode[] {
  const flipFlops = storage
    .filter(({ kind }) => kind !== "clock-gate")
    .map((report) => {
      const path = instancePath(netlist, report.instance);
      const net = outputNet(netlist, report.instance);
      const byNet = net === OPEN ? undefined : splitName(netPath(netlist, net));
      const { name, bit } = splitName(path) ?? byNet ?? { name: path, bit: 0 };
      const clock = report.kind === "flip-flop" ? report.clock : undefined;
      return { ...report, clock, key: `${name} ${clock} ${report.edge}`, name, bit };
    });
  return intoWords(flipFlops).map((word) => ({
    kind: "register",
    name: word[0].name,
    instances: word.map(({ instance }) => instance),
    width: sumOf(word, ({ bits }) => bits),
    clock: word[0].clock,
  }));
}
