/** Which kernels run together when some of them conflict (Narayanan, chapter 8). */
import { minimise, mostOf, Random, sumOf, transposed, type Row } from "scanloom/sdk/math";
import { derived } from "scanloom/sdk/netlist";
import { conflictsOf, testedKernels, type KernelTable } from "../model/kernels.js";
import { cheapest, distinct } from "../model/numbers.js";
import { maximalCliques } from "./cliques.js";
import { depthOf, overlappedBatches, type Batch } from "./cost.js";

const SET_LIMIT = 1500;
const NODE_LIMIT = 100;
/** Greedy schedules are tried until about this many pairs of kernels have been looked at. */
const GREEDY_WORK = 100_000;
const MAXIMUM_GREEDY_RUNS = 20;
const FEW_KERNELS = 10;

interface Batches {
  readonly batches: Batch[];
  readonly proved: boolean;
}

/** Sets of compatible kernels, by colouring the conflicts greedily, most patterns first. */
export function coloursOf(table: KernelTable): number[][] {
  const colours: number[][] = [];
  const { kernels } = table;
  const order = testedKernels(table).sort((a, b) => kernels[b].patterns - kernels[a].patterns);
  for (const kernel of order) {
    const rivals = conflictsOf(table)[kernel];
    const free = colours.find((colour) => !colour.some((other) => rivals.has(other)));
    if (free) free.push(kernel);
    else colours.push([kernel]);
  }
  return colours.map((colour) => colour.sort((a, b) => a - b));
}

export function colouredBatches(table: KernelTable): Batch[] {
  return coloursOf(table).flatMap((colour) => overlappedBatches(table, colour));
}

/** Runs whatever fits, in the order given, until one kernel is done; then chooses again. */
function greedyBatches(table: KernelTable, order: readonly number[]): Batch[] {
  const left = table.kernels.map(({ patterns }) => patterns);
  const batches: Batch[] = [];
  let waiting = order;
  while (waiting.length > 0) {
    const kernels: number[] = [];
    const barred = new Set<number>();
    for (const kernel of waiting) {
      if (barred.has(kernel)) continue;
      kernels.push(kernel);
      for (const rival of conflictsOf(table)[kernel]) barred.add(rival);
    }
    const patterns = left[cheapest(kernels, (kernel) => left[kernel])];
    for (const kernel of kernels) left[kernel] -= patterns;
    batches.push({ kernels: kernels.sort((a, b) => a - b), patterns });
    waiting = waiting.filter((kernel) => left[kernel] > 0);
  }
  return batches;
}

/** Splits each batch where a kernel has had enough, and drops it from there on. */
function refine(table: KernelTable, batches: readonly Batch[]): Batch[] {
  const left = table.kernels.map(({ patterns }) => patterns);
  const refined: Batch[] = [];
  for (const batch of batches) {
    for (let unused = batch.patterns; unused > 0;) {
      const kernels = batch.kernels.filter((kernel) => left[kernel] > 0);
      if (kernels.length === 0) break;
      const patterns = kernels.reduce((least, kernel) => Math.min(least, left[kernel]), unused);
      for (const kernel of kernels) left[kernel] -= patterns;
      unused -= patterns;
      refined.push({ kernels, patterns });
    }
  }
  return refined;
}

/** Greedy schedules, first by shifts or by how much else a kernel holds up, and then with noise. */
function greedySchedules(table: KernelTable, shifts: readonly number[], runs: number): Batch[][] {
  const random = new Random(1);
  const patternsOf = (kernel: number): number => table.kernels[kernel].patterns;
  const contested = conflictsOf(table).map((rivals, kernel) =>
    sumOf([kernel, ...rivals], patternsOf),
  );
  return Array.from({ length: runs }, (_, run) => {
    const urgency = contested.map((patterns, kernel) => {
      const noise = run < 2 ? 1 : 1 + random.fraction();
      return (shifts[kernel] + 1) * (run % 2 === 0 ? 1 : patterns) * noise;
    });
    const order = testedKernels(table).sort((a, b) => urgency[b] - urgency[a]);
    return greedyBatches(table, order);
  });
}

/** For each length of pattern, the largest sets of compatible kernels that it can serve, if few. */
function compatibleSets(table: KernelTable, shifts: readonly number[]): number[][] | undefined {
  const tested = testedKernels(table);
  const conflicts = conflictsOf(table);
  const compatible = (one: number, other: number): boolean => !conflicts[one].has(other);
  const sets = new Map<string, number[]>();
  for (const depth of new Set(tested.map((kernel) => table.kernels[kernel].depth))) {
    const shallow = tested.filter((kernel) => table.kernels[kernel].depth <= depth);
    for (const limit of distinct(tested.map((kernel) => shifts[kernel]))) {
      const served = shallow.filter((kernel) => shifts[kernel] <= limit);
      const { cliques, complete } = maximalCliques(served, compatible, SET_LIMIT);
      if (!complete || sets.size > SET_LIMIT) return undefined;
      for (const clique of cliques) sets.set(clique.join(), clique);
    }
  }
  return [...sets.values()];
}

/**
 * The quickest batches when each kernel alone needs `shifts[kernel]`, and a set of kernels the most
 * of theirs. A kernel's patterns may be spread over several batches, even where all kernels have
 * equally many. With too many compatible sets, those of some greedy schedules stand in for them.
 */
async function solveBatches(
  table: KernelTable,
  shifts: readonly number[],
  greedy: boolean,
): Promise<Batches> {
  const tested = testedKernels(table);
  const periodOf = (kernels: readonly number[]): number =>
    mostOf(kernels, (kernel) => shifts[kernel]) + depthOf(table, kernels) + 1;
  const cyclesOf = (batches: readonly Batch[]): number =>
    sumOf(batches, ({ kernels, patterns }) => patterns * periodOf(kernels));
  const runs = Math.min(MAXIMUM_GREEDY_RUNS, Math.ceil(GREEDY_WORK / tested.length ** 2));
  const schedules = [...greedySchedules(table, shifts, runs), colouredBatches(table)];
  if (greedy || runs === 1) return { batches: cheapest(schedules, cyclesOf), proved: false };

  const all = compatibleSets(table, shifts);
  const known = new Map(schedules.flat().map(({ kernels }) => [kernels.join(), kernels]));
  const sets = all ?? [...known.values()];
  const setsWith = transposed(sets, table.kernels.length);
  const rows = tested.map((kernel): Row => ({
    terms: setsWith[kernel].map((set) => [set, 1]),
    atLeast: table.kernels[kernel].patterns,
  }));
  const variables = sets.map((set) => ({ cost: periodOf(set) }));
  const solution = await minimise(variables, rows, NODE_LIMIT);
  if (solution) {
    const chosen = sets.map((kernels, index) => ({ kernels, patterns: solution.values[index] }));
    chosen.sort((a, b) => periodOf(b.kernels) - periodOf(a.kernels));
    schedules.unshift(refine(table, chosen));
  }
  const proved = all !== undefined && solution?.optimal === true;
  return { batches: cheapest(schedules, cyclesOf), proved };
}

const solvedFor = derived<KernelTable, Map<string, Promise<Batches>>>(() => new Map());

/** A search comes back to the same shifts often. `rough` spares a large table the integer program. */
export function parallelBatches(
  table: KernelTable,
  shifts: readonly number[],
  rough = false,
): Promise<Batches> {
  const greedy = rough && testedKernels(table).length > FEW_KERNELS;
  const [solved, key] = [solvedFor(table), `${greedy} ${shifts}`];
  if (!solved.has(key)) solved.set(key, solveBatches(table, shifts, greedy));
  return solved.get(key)!;
}

/** The batches with the fewest patterns: the best that the design as one kernel could hope for. */
export const fewestPatterns = derived(async (table: KernelTable): Promise<Batch[]> => {
  const flat = { ...table, kernels: table.kernels.map((kernel) => ({ ...kernel, depth: 0 })) };
  const noShifts = table.kernels.map(() => 0);
  return (await solveBatches(flat, noShifts, false)).batches;
});
