/** Design space exploration (Lin, chapter 8), with a local search where the space is too large. */
import { groupsBy, mostOf, sumOf, type Random } from "scanloom/sdk/math";
import { COMPATIBLE, CONFLICT, lowerBound } from "../design/schedule.js";
import { indexesWhere } from "../numbers.js";
import { evaluate, type DesignPoint, type DesignSpace, type Front } from "./space.js";

/** Embeddings of each other kernel against which sharing and compatibility are counted. */
const SAMPLE = 12;
/** Pairs of embeddings that one search may look at. */
const SEARCH_PAIRS = 20_000_000;
/** What a conflict between two tests of average length costs, as a share of the area. */
const CONFLICT_PRICES = [0, 0.002, 0.005, 0.01, 0.02, 0.05, 0.2, 1];
const MAXIMUM_MOVES = 20_000;
const MOVES_PER_EMBEDDING = 50;

type Choices = DesignSpace["choices"];

const combinations = (choices: Choices): number =>
  choices.reduce((count, own) => count * own.length, 1);

/** Branch and bound, kernels by falling length. Its bounds hold for any schedule, so it misses nothing. */
function branchAndBound(space: DesignSpace, choices: Choices, front: Front<DesignPoint>): void {
  const chosen = choices.map(([first]) => first);
  const open = indexesWhere(choices, ({ length }) => length > 1);
  open.sort((a, b) => space.clocks[chosen[b]] - space.clocks[chosen[a]]);
  const settled = chosen.filter((_, kernel) => choices[kernel].length === 1);
  function visit(depth: number): void {
    if (depth === open.length) return front.offer(evaluate(space, chosen));
    const partial = open.slice(0, depth).map((kernel) => chosen[kernel]);
    const boundFor = (lengthOf: (embedding: number) => number): number =>
      lowerBound(partial.map(lengthOf), (left, right) =>
        space.relation(partial[left], partial[right]),
      );
    const [time, segments] = [boundFor((each) => space.clocks[each]), boundFor(() => 1)];
    if (front.excludes({ ...space.price([...settled, ...partial]), time, segments })) return;
    for (const embedding of choices[open[depth]]) {
      chosen[open[depth]] = embedding;
      visit(depth + 1);
    }
  }
  visit(0);
}

interface Degrees {
  readonly embedding: number;
  readonly sharing: number;
  readonly compatibility: number;
}

/** Those that no other beats in both degrees, by falling degree of sharing. */
function representatives(space: DesignSpace, kernel: number): Degrees[] {
  const others = space.choices.flatMap((own, other) =>
    other === kernel ? [] : own.filter((_, at) => at % Math.ceil(own.length / SAMPLE) === 0),
  );
  const rated = space.choices[kernel].map((embedding) => ({
    embedding,
    sharing: others.filter((other) => space.sharesHardware(embedding, other)).length,
    compatibility: others.filter((other) => space.relation(embedding, other) !== CONFLICT).length,
  }));
  const length = ({ embedding }: Degrees): number => space.clocks[embedding];
  rated.sort(
    (a, b) => b.sharing - a.sharing || b.compatibility - a.compatibility || length(a) - length(b),
  );
  const unbeaten: Degrees[] = [];
  for (const each of rated)
    if (each.compatibility > (unbeaten.at(-1)?.compatibility ?? -1)) unbeaten.push(each);
  return unbeaten;
}

/** Selective exploration: bins the representatives by sharing, and keeps the most compatible of each. */
function thin(space: DesignSpace, limit: number): Choices {
  const rated = space.choices.map((own, kernel) =>
    own.length > 1
      ? representatives(space, kernel)
      : [{ embedding: own[0], sharing: 0, compatibility: 0 }],
  );
  const binned = (bins: number): Choices =>
    rated.map((own) => {
      const least = own.at(-1)!.sharing;
      const width = (own[0].sharing - least + 1) / bins;
      const bySharing = groupsBy(own, ({ sharing }) => Math.floor((sharing - least) / width));
      return bySharing.map((bin) => bin.at(-1)!.embedding);
    });
  let bins = 1 + mostOf(rated, (own) => own[0].sharing);
  while (bins > 1 && combinations(binned(bins)) > limit) bins = Math.floor(bins * 0.8);
  return binned(bins);
}

/** Anneals area plus a price for each conflict, and offers the designs that it passes late. */
function anneal(
  space: DesignSpace,
  front: Front<DesignPoint>,
  conflictPrice: number,
  random: Random,
): void {
  const { choices, clocks } = space;
  const open = indexesWhere(choices, ({ length }) => length > 1);
  const chosen = choices.map(([first]) => first);
  const moves = Math.min(
    MAXIMUM_MOVES,
    MOVES_PER_EMBEDDING * clocks.length,
    Math.ceil(SEARCH_PAIRS / CONFLICT_PRICES.length / choices.length),
  );
  const meanClocks = sumOf(chosen, (each) => clocks[each]) / chosen.length;
  const areaOf = (): number => {
    const { area, impact } = space.price(chosen);
    return area * (1 + impact);
  };
  let area = areaOf();
  const scale = area;
  const delayAt = (kernel: number): number => {
    const own = chosen[kernel];
    let delay = clocks[own];
    chosen.forEach((other, at) => {
      const relation = at === kernel ? COMPATIBLE : space.relation(own, other);
      if (relation < COMPATIBLE)
        delay += Math.min(clocks[own], clocks[other]) / (relation === CONFLICT ? 1 : 8);
    });
    return (conflictPrice * scale * delay) / meanClocks;
  };
  let offers = Math.ceil(SEARCH_PAIRS / CONFLICT_PRICES.length / choices.length ** 2);
  for (let move = 0; move < moves; move++) {
    const temperature = scale * Math.max(0.01, conflictPrice / 4) * 0.02 ** (move / moves);
    const kernel = open[random.below(open.length)];
    const [old, before] = [chosen[kernel], area + delayAt(kernel)];
    chosen[kernel] = choices[kernel][random.below(choices[kernel].length)];
    const tried = areaOf();
    if (tried + delayAt(kernel) - before > -temperature * Math.log(1 - random.fraction()))
      chosen[kernel] = old;
    else {
      area = tried;
      if (move > moves / 2 && --offers > 0) front.offer(evaluate(space, chosen));
    }
  }
  front.offer(evaluate(space, chosen));
}

/** Fills the front, and says whether it is exact: it is with at most `limit` combinations. */
export async function explore(
  space: DesignSpace,
  front: Front<DesignPoint>,
  { limit, random, pause }: { limit: number; random: Random; pause: () => Promise<void> },
): Promise<boolean> {
  const affordable = Math.min(limit, Math.ceil((5 * SEARCH_PAIRS) / space.choices.length ** 2));
  if (combinations(space.choices) <= affordable) {
    branchAndBound(space, space.choices, front);
    return true;
  }
  for (const price of CONFLICT_PRICES) {
    anneal(space, front, price, random);
    await pause();
  }
  branchAndBound(space, thin(space, affordable), front);
  return false;
}
