/** The design space of a partition, with the area and the delay that its test functions add. */
import { mostOf, sumOf } from "scanloom/sdk/math";
import { relationOf } from "../design/conflicts.js";
import { combined } from "../design/macros.js";
import { registerAt } from "../model/data-path.js";
import { functionsOf, registerArea, roleOf, type Role } from "../model/roles.js";
import { COMPRESS, GENERATE, generatorsOf, HOLD, lengthOf } from "../model/self-test.js";
import type { CostTable, EmbeddedPartition, Embedding } from "../model/self-test.js";
import { indexesWhere } from "../numbers.js";
import type { DesignSpace, Price } from "./space.js";

/** Up to this many embeddings, their relations are kept in a table. */
const MAXIMUM_TABULATED = 12_000;

export interface Prices {
  readonly costs: CostTable;
  /** As shares of the clock period: what each function adds before a register. */
  readonly delays: Readonly<Record<Role | "multiplexer", number>>;
  /** And, by register name, the longest path into it. */
  readonly criticalPaths: ReadonlyMap<string, number>;
}

const rounded = (value: number): number => Math.round(value * 1e4) / 1e4;

export function spaceOf(
  { dataPath, embeddings, method }: EmbeddedPartition,
  { costs, delays, criticalPaths }: Prices,
): DesignSpace & { all: Embedding[] } {
  const all = embeddings.flat();
  let numbered = 0;
  const duties = functionsOf(dataPath, []);
  const functions = Uint8Array.from(dataPath.cells, (_, cell) => duties.get(cell) ?? 0);
  /** By embedding: pairs of a register and the functions that it needs, flattened for speed. */
  const needs = all.map((embedding) => Int32Array.from([...embedding.functions].flat()));
  const created = all.map(({ paths }) => paths.filter((path) => path.created));
  /** The registers that are taken to generate by compressing, if they compress at all. */
  const spared = new Uint8Array(functions.length).fill(Number(method === "combilbo"));
  const builtAt = (cell: number): number =>
    spared[cell] && functions[cell] & COMPRESS ? functions[cell] & ~GENERATE : functions[cell];
  const areaAt = (cell: number): number =>
    functions[cell] && registerArea(registerAt(dataPath, cell), builtAt(cell), costs);
  const boundaryArea = sumOf([...duties.keys()], areaAt);
  const critical = indexesWhere(dataPath.cells, ({ name }) => criticalPaths.has(name));
  const known = new Uint8Array(all.length <= MAXIMUM_TABULATED ? all.length ** 2 : 0);

  function impactAt(cell: number, chosen: readonly number[]): number {
    const role = roleOf(builtAt(cell));
    const multiplexers = chosen
      .flatMap((each) => created[each])
      .filter(({ end, direction }) => end === cell && direction === "receive").length;
    const added =
      (role ? delays[role] : 0) +
      (multiplexers + (functions[cell] & HOLD ? 1 : 0)) * delays.multiplexer;
    return criticalPaths.get(dataPath.cells[cell].name)! + added - 1;
  }

  function price(chosen: readonly number[]): Price {
    let area = boundaryArea;
    for (const each of chosen) {
      for (let at = 0, own = needs[each]; at < own.length; at += 2) {
        area -= areaAt(own[at]);
        functions[own[at]] |= own[at + 1];
        area += areaAt(own[at]);
      }
      for (const { bits } of created[each]) area += bits.length * costs.multiplexer;
    }
    const impact = mostOf(critical, (cell) => impactAt(cell, chosen));
    for (const each of chosen)
      for (let at = 0, own = needs[each]; at < own.length; at += 2)
        functions[own[at]] = duties.get(own[at]) ?? 0;
    return { area: rounded(area), impact: rounded(impact) };
  }

  function priceMacros(macros: readonly (readonly number[])[]): Price {
    const generators = generatorsOf(
      macros.flatMap((own) => combined(own.map((each) => all[each]))),
    );
    for (const cell of generators) spared[cell] = 0;
    const exact = price(macros.flat());
    spared.fill(1);
    return exact;
  }

  return {
    all,
    choices: embeddings.map((own) => own.map(() => numbered++)),
    clocks: all.map(lengthOf),
    relation(left, right) {
      if (known.length === 0) return relationOf(all[left], all[right]);
      const at = Math.min(left, right) * all.length + Math.max(left, right);
      // The table holds one more than the relation, so that 0 can mean "not asked yet".
      return (known[at] ||= relationOf(all[left], all[right]) + 1) - 1;
    },
    sharesHardware(left, right) {
      for (const cell of all[left].functions.keys())
        if (all[right].functions.has(cell)) return true;
      return false;
    },
    price,
    priceMacros: method === "combilbo" ? priceMacros : undefined,
  };
}
