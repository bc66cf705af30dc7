import { sumOf, transposed } from "scanloom/sdk/math";

/** Items that use one resource had better differ in colour: the fewer its users, the more so. */
export interface ColouringProblem {
  readonly resourcesOf: readonly (readonly number[])[];
  readonly resourceCount: number;
  /** The colours to start with. More are added only when there is no other way. */
  readonly colours: number;
  /** Items that use one resource must differ. */
  readonly strict: boolean;
  /** How far an item lies from where a colour belongs, with 1 for a typical distance. */
  readonly remoteness: (item: number, colour: number) => number;
}

/** A resource with more users than this says too little about any two of them to be worth the time. */
const MAXIMUM_USERS = 1000;
const REMOTENESS_COST = 0.02;
/** Paid for the last place in a colour of the average size, and rising steeply after that. */
const CROWDING_COST = 0.1;
/** Items that may be put out of their colour, for each that needs one, before a colour is added. */
const EVICTIONS_PER_ITEM = 20;

/** Colours items without a table of all pairs, and mends the result as pairs are ruled out. */
export class Colouring {
  readonly colourOf: Int32Array;
  private readonly sizes: number[];
  private readonly users: number[][];
  private readonly apart: Set<number>[];
  private readonly alone = new Set<number>();
  /** By item: how often it was put out of a colour. It is dearer each time, which ends cycles. */
  private readonly evicted: Int32Array;

  constructor(private readonly problem: ColouringProblem) {
    const { resourcesOf, resourceCount, colours } = problem;
    this.colourOf = new Int32Array(resourcesOf.length).fill(-1);
    this.evicted = new Int32Array(resourcesOf.length);
    this.sizes = new Array<number>(Math.max(1, colours)).fill(0);
    this.users = transposed(resourcesOf, resourceCount);
    this.apart = resourcesOf.map(() => new Set());
  }

  keepApart(first: number, second: number): void {
    if (first === second) return;
    this.apart[first].add(second);
    this.apart[second].add(first);
  }

  /** Gives an item a colour of its own. Call it before `settle`. */
  isolate(item: number): void {
    this.alone.add(item);
  }

  /** Colours the items that have no colour or a forbidden one, and returns the items of each. */
  settle(): number[][] {
    const { colourOf, apart, sizes, users } = this;
    const load = this.problem.resourcesOf.map(
      (resources, item) =>
        sumOf(resources, (resource) => users[resource].length) + apart[item].size,
    );
    const byLoad = [...colourOf.keys()].sort((a, b) => load[a] - load[b] || a - b);
    for (const item of byLoad) {
      if ([...apart[item]].some((other) => colourOf[other] === colourOf[item])) this.remove(item);
    }
    const waiting = byLoad.filter((item) => colourOf[item] < 0 && !this.alone.has(item));
    let evictions = EVICTIONS_PER_ITEM * waiting.length;
    for (let item = waiting.pop(); item !== undefined; item = waiting.pop()) {
      let { colour, clashes } = this.cheapest(item);
      if (clashes && (this.problem.strict || evictions <= 0)) {
        [colour, clashes] = [sizes.push(0) - 1, false];
        evictions = EVICTIONS_PER_ITEM * waiting.length;
      }
      for (const other of clashes ? apart[item] : []) {
        if (colourOf[other] !== colour) continue;
        this.remove(other);
        this.evicted[other]++;
        waiting.push(other);
        evictions--;
      }
      colourOf[item] = colour;
      sizes[colour]++;
    }
    const classes = sizes.map((): number[] => []);
    colourOf.forEach((colour, item) =>
      colour < 0 ? classes.push([item]) : classes[colour].push(item),
    );
    return classes;
  }

  private remove(item: number): void {
    if (this.colourOf[item] >= 0) this.sizes[this.colourOf[item]]--;
    this.colourOf[item] = -1;
  }

  private cheapest(item: number): { colour: number; clashes: boolean } {
    const { colourOf, sizes, problem } = this;
    const clashes = new Float64Array(sizes.length);
    const sharing = new Float64Array(sizes.length);
    for (const other of this.apart[item])
      if (colourOf[other] >= 0) clashes[colourOf[other]] += 1 + this.evicted[other];
    const tally = problem.strict ? clashes : sharing;
    for (const resource of problem.resourcesOf[item]) {
      const users = this.users[resource];
      if (users.length > MAXIMUM_USERS && !problem.strict) continue;
      const weight = 1 / users.length;
      for (const other of users) if (colourOf[other] >= 0) tally[colourOf[other]] += weight;
    }
    const average = colourOf.length / sizes.length;
    let [best, leastCost] = [0, Infinity];
    sizes.forEach((size, colour) => {
      if (clashes[colour] > clashes[best]) return;
      const crowding = CROWDING_COST * ((size + 1) / average) ** 4;
      const cost = sharing[colour] + crowding + REMOTENESS_COST * problem.remoteness(item, colour);
      if (clashes[colour] < clashes[best] || cost < leastCost) [best, leastCost] = [colour, cost];
    });
    return { colour: best, clashes: clashes[best] > 0 };
  }
}
