/** The design space of a partition, with the area and the delay that its test functions add. */
import { mostOf, sumOf } from "scanloom/sdk/math";
import { relationOf } from "../design/conflicts.js";
import { registerAt } from "../model/data-path.js";
import { functionsOf, registerArea, roleOf, type Role } from "../model/roles.js";
import { HOLD, lengthOf } from "../model/self-test.js";
import type { CostTable, EmbeddedPartition, Embedding } from "../model/self-test.js";
import { indexesWhere } from "../numbers.js";
import type { DesignSpace } from "./space.js";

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
  { dataPath, embeddings }: EmbeddedPartition,
  { costs, delays, criticalPaths }: Prices,
): DesignSpace & { all: Embedding[] } {
  const all = embeddings.flat();
  let numbered = 0;
  const duties = functionsOf(dataPath, []);
  const functions = Uint8Array.from(dataPath.cells, (_, cell) => duties.get(cell) ?? 0);
  /** By embedding: pairs of a register and the functions that it needs, flattened for speed. */
  const needs = all.map((embedding) => Int32Array.from([...embedding.functions].flat()));
  const created = all.map(({ paths }) => paths.filter((path) => path.created));
  const areaAt = (cell: number): number =>
    functions[cell] && registerArea(registerAt(dataPath, cell), functions[cell], costs);
  const boundaryArea = sumOf([...duties.keys()], areaAt);
  const critical = indexesWhere(dataPath.cells, ({ name }) => criticalPaths.has(name));
  const known = new Uint8Array(all.length <= MAXIMUM_TABULATED ? all.length ** 2 : 0);

  function impactAt(cell: number, chosen: readonly number[]): number {
    const role = roleOf(functions[cell]);
    const multiplexers = chosen
      .flatMap((each) => created[each])
      .filter(({ end, direction }) => end === cell && direction === "receive").length;
    const added =
      (role ? delays[role] : 0) +
      (multiplexers + (functions[cell] & HOLD ? 1 : 0)) * delays.multiplexer;
    return criticalPaths.get(dataPath.cells[cell].name)! + added - 1;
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
    price(chosen) {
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
    },
  };
}
