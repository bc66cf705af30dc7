/** What the registers of a design must be able to do, and what that costs. */
import { isAdded, registerAt, type DataPath, type Register } from "./data-path.js";
import { COMPRESS, CONCURRENT, GENERATE, HOLD } from "./self-test.js";
import type { CostTable, Embedding, SelfTestPlan } from "./self-test.js";

export type Role = "tpg" | "sa" | "bilbo" | "cbilbo";

export function roleOf(functions = 0): Role | undefined {
  if (!(functions & COMPRESS)) return functions & GENERATE ? "tpg" : undefined;
  if (!(functions & GENERATE)) return "sa";
  return functions & CONCURRENT ? "cbilbo" : "bilbo";
}

export function addFunctions(functions: Map<number, number>, cell: number, more: number): void {
  functions.set(cell, (functions.get(cell) ?? 0) | more);
}

/** By register: the union of what the boundary and the tests ask of it. */
export function functionsOf(
  { cells }: DataPath,
  embeddings: readonly Embedding[],
): Map<number, number> {
  const functions = new Map<number, number>();
  cells.forEach((cell, index) => {
    if (cell.kind === "register" && cell.duty)
      functions.set(index, cell.duty === "generate" ? GENERATE : COMPRESS);
  });
  for (const embedding of embeddings)
    for (const [cell, more] of embedding.functions) addFunctions(functions, cell, more);
  return functions;
}

export function registerArea(register: Register, functions: number, costs: CostTable): number {
  const role = roleOf(functions);
  const perBit =
    (role ? costs[role] : 0) +
    (functions & HOLD ? costs.multiplexer : 0) +
    (isAdded(register) ? costs.flipFlop : 0);
  return perBit * register.width;
}

export interface RegisterRow {
  readonly name: string;
  readonly width: number;
  readonly role?: Role;
  readonly holds: boolean;
  readonly added: boolean;
}

/** The registers that have a test function, in the order of their cells. */
export function registerRows({ dataPath, functions }: SelfTestPlan): RegisterRow[] {
  return [...functions]
    .sort(([a], [b]) => a - b)
    .map(([cell, own]) => {
      const register = registerAt(dataPath, cell);
      const { name, width } = register;
      return { name, width, role: roleOf(own), holds: !!(own & HOLD), added: isAdded(register) };
    });
}
