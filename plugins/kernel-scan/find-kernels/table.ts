import { addToGroup, groupBy, groupsBy, transposed } from "scanloom/sdk/math";
import { NamePool } from "scanloom/sdk/netlist";
import { bitCount, type Column, type RegisterGraph, type ScanElement } from "scanloom/sdk/test";
import type { KernelTable } from "../model/kernels.js";
import { cheapest } from "../model/numbers.js";
import type { TestedKernel } from "./generate.js";
import type { HeldInputs, KernelView } from "./view.js";

function memberOf(column: Column): number | string {
  return column.kind === "state" ? column.instance : column.port;
}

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
    return this.nodeOf.get(memberOf(column)) ?? `${memberOf(column)}`;
  }

  nameOf(member: number | string, fallback: string): string {
    return this.graph.nodes[this.nodeOf.get(member) ?? -1]?.name ?? fallback;
  }

  /** The bits of the register or bus that an input belongs to. */
  widthOf(column: Column): number {
    const node = this.graph.nodes[this.nodeOf.get(memberOf(column)) ?? -1];
    if (node?.kind === "register" && column.kind === "state") return node.width;
    return node?.kind === "input" && column.kind === "port" ? node.ports.length : Infinity;
  }
}

/** A kernel is known by the register or bus that takes most of its outputs. */
function nameOf(words: Words, outputs: readonly Column[]): string {
  const byWord = groupBy(outputs, (column) => words.nameOf(memberOf(column), column.name));
  const [name] = cheapest([...byWord], ([, columns]) => -columns.length);
  return byWord.size > 1 ? `${name}+${byWord.size - 1}` : name;
}

/**
 * The table of some kernels. Its registers are the designer's, cut where their bits serve different
 * kernels, and listed by edge and clock so that a chain needs few lockups.
 */
export function tableOf(
  view: KernelView,
  words: Words,
  elements: readonly ScanElement[],
  { kernels: tested, held }: { kernels: readonly TestedKernel[]; held: HeldInputs },
): { table: KernelTable; registers: ScanElement[][] } {
  const ends = tested.map(({ columns, outputs }) => ({
    drivers: columns.map((at) => view.inputs[at]),
    receivers: outputs.map((at) => view.outputs[at]),
  }));
  // By instance: the kernels that it drives, and those that it captures from.
  const [drives, receives] = (["drivers", "receivers"] as const).map((role) => {
    const kernelsOf = new Map<number | string, number[]>();
    ends.forEach((each, kernel) => {
      for (const member of new Set(each[role].map(memberOf))) addToGroup(kernelsOf, member, kernel);
    });
    return (instance: number) => kernelsOf.get(instance) ?? [];
  });

  const byDomain = elements.toSorted(
    (a, b) => Number(b.trailing) - Number(a.trailing) || a.clock.localeCompare(b.clock, "en"),
  );
  const controls = new Set([...held.keys()].map((at) => memberOf(view.inputs[at])));
  const groups = groupsBy(byDomain, ({ instance, name, clock, edge }) => {
    const roles = [drives(instance), receives(instance), controls.has(instance)];
    return [words.nameOf(instance, name), clock, edge, ...roles].join(" ");
  });
  const registerNames = new NamePool();
  const registers = groups.map((members) => ({
    name: registerNames.take(words.nameOf(members[0].instance, members[0].name)),
    flipFlops: bitCount(members),
    ...(controls.has(members[0].instance) && { isControl: true }),
  }));

  const [drivers, receivers] = [drives, receives].map((kernelsOf) => {
    const byRegister = groups.map(([{ instance }]) => kernelsOf(instance));
    return transposed(byRegister, tested.length);
  });
  const kernelNames = new NamePool();
  const kernels = tested.map(({ rows, depth }, kernel) => {
    const pins = Object.values(ends[kernel])
      .flat()
      .filter(({ kind }) => kind !== "state");
    return {
      name: kernelNames.take(nameOf(words, ends[kernel].receivers)),
      patterns: rows.length,
      depth,
      drivers: drivers[kernel],
      receivers: receivers[kernel],
      uses: [...new Set(pins.map(({ name }) => name))],
    };
  });
  return { table: { registers, kernels }, registers: groups };
}
