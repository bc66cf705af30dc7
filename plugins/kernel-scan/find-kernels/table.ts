import { groupsBy } from "scanloom/sdk/math";
import { NamePool } from "scanloom/sdk/netlist";
import type { Column, RegisterGraph, ScanElement } from "scanloom/sdk/test";
import type { KernelTable } from "../model/kernels.js";
import type { TestedKernel } from "./generate.js";
import type { KernelView } from "./view.js";

/** Finds the designer's register or bus behind a flip-flop or a port. */
export class Words {
  private readonly nodeOf = new Map<number | string, number>();

  constructor(private readonly graph: RegisterGraph) {
    graph.nodes.forEach((node, index) => {
      const members = node.kind === "register" ? node.instances : "ports" in node ? node.ports : [];
      for (const member of members) this.nodeOf.set(member, index);
    });
  }

  /** A name that all bits of a word share, and no other word has. */
  keyOf(column: Column): number | string {
    const member = column.kind === "state" ? column.instance : column.port;
    return this.nodeOf.get(member) ?? `${member}`;
  }

  nameOf(member: number | string, fallback: string): string {
    return this.graph.nodes[this.nodeOf.get(member) ?? -1]?.name ?? fallback;
  }

  isSingleBit(port: string): boolean {
    const node = this.graph.nodes[this.nodeOf.get(port) ?? -1];
    return node?.kind === "input" && node.ports.length === 1;
  }
}

/** A kernel is known by the register or bus that takes most of its outputs. */
function nameOf(words: Words, outputs: readonly Column[]): string {
  const counts = new Map<string, number>();
  for (const column of outputs) {
    const name = words.nameOf(column.kind === "state" ? column.instance : column.port, column.name);
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const [[name]] = [...counts].sort((a, b) => b[1] - a[1]);
  return counts.size > 1 ? `${name}+${counts.size - 1}` : name;
}

/**
 * The table of some kernels. Its registers are the designer's, cut where their bits serve different
 * kernels, and listed by edge and clock so that a chain needs few lockups.
 */
export function tableOf(
  view: KernelView,
  words: Words,
  elements: readonly ScanElement[],
  tested: readonly TestedKernel[],
): { table: KernelTable; registers: ScanElement[][] } {
  const roles = new Map(
    elements.map(({ instance }) => [
      instance,
      { drivers: new Set<number>(), receivers: new Set<number>() },
    ]),
  );
  const kernelNames = new NamePool();
  const kernels = tested.map(({ columns, outputs, rows, depth }, kernel) => {
    const ends = {
      drivers: columns.map((at) => view.inputs[at]),
      receivers: outputs.map((at) => view.outputs[at]),
    };
    const uses: string[] = [];
    for (const role of ["drivers", "receivers"] as const) {
      for (const column of ends[role]) {
        if (column.kind === "state") roles.get(column.instance)![role].add(kernel);
        else uses.push(column.name);
      }
    }
    const name = kernelNames.take(nameOf(words, ends.receivers));
    return {
      name,
      patterns: rows.length,
      depth,
      drivers: [] as number[],
      receivers: [] as number[],
      uses: [...new Set(uses)],
    };
  });

  const byDomain = elements.toSorted(
    (a, b) => Number(b.trailing) - Number(a.trailing) || a.clock.localeCompare(b.clock, "en"),
  );
  const groups = groupsBy(byDomain, (element) => {
    const { drivers, receivers } = roles.get(element.instance)!;
    return [
      words.nameOf(element.instance, element.name),
      element.clock,
      element.edge,
      [...drivers],
      [...receivers],
    ].join(" ");
  });
  const registerNames = new NamePool();
  const registers = groups.map((members, register) => {
    const [{ instance, name }] = members;
    for (const role of ["drivers", "receivers"] as const)
      for (const kernel of roles.get(instance)![role]) kernels[kernel][role].push(register);
    return {
      name: registerNames.take(words.nameOf(instance, name)),
      flipFlops: members.reduce((sum, { bits }) => sum + bits, 0),
    };
  });
  return { table: { registers, kernels }, registers: groups };
}
