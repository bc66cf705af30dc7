import { Random } from "../../../core/math/random.js";
import { markConcurrent } from "../../../plugins/self-test/partition-self-test/circuit-graph.js";
import { findCuts, findFamily } from "../../../plugins/self-test/partition-self-test/cuts.js";
import { cutSeriesParallel } from "../../../plugins/self-test/partition-self-test/series-parallel.js";

/** From `[from, to, bits, choice]`; an edge of 0 bits is a wire. */
function graphOf(list, sourceBits) {
  const count = 1 + Math.max(...list.flatMap(([from, to]) => [from, to]));
  const edges = list.map(([from, to, bits, choice = bits ? "free" : "keep"]) => ({
    from,
    to,
    bits,
    choice,
  }));
  const graph = { sourceBits: sourceBits ?? Array(count).fill(0), edges };
  return { ...graph, edges: markConcurrent(graph) };
}

function componentsOver(count, edges) {
  let labels = [...Array(count).keys()];
  for (const { from, to } of edges) {
    const [old, merged] = [labels[from], labels[to]];
    labels = labels.map((label) => (label === old ? merged : label));
  }
  return labels;
}

/** The definition of balanced kernels, checked by walking every path. */
function isValid({ sourceBits, edges }, cuts, maxWidth = Infinity) {
  const left = edges.filter((_, edge) => !cuts.includes(edge));
  const cut = cuts.map((edge) => edges[edge]);
  if (left.some(({ choice }) => choice === "cut") || cut.some(({ choice }) => choice === "keep"))
    return false;
  const kernel = componentsOver(sourceBits.length, left);
  const block = componentsOver(
    sourceBits.length,
    edges.filter(({ choice }) => choice === "keep"),
  );
  if (cut.some(({ from, to }) => kernel[from] === kernel[to] && block[from] !== block[to]))
    return false;
  const isTooWide = (start) => {
    const members = [...sourceBits.keys()].filter((vertex) => kernel[vertex] === kernel[start]);
    const entering = cut.filter(({ to }) => members.includes(to)).map(({ bits }) => bits);
    const width = [...entering, ...members.map((each) => sourceBits[each])].reduce((a, b) => a + b);
    return width > maxWidth && members.some((vertex) => block[vertex] !== block[start]);
  };
  return sourceBits.every((_, start) => {
    if (maxWidth < Infinity && isTooWide(start)) return false;
    const lengths = new Map();
    const walk = (vertex, length) => {
      if (lengths.has(vertex)) return lengths.get(vertex) === length;
      lengths.set(vertex, length);
      return left.every(
        ({ from, to, bits }) => from !== vertex || walk(to, length + Math.sign(bits)),
      );
    };
    return walk(start, 0);
  });
}

const bitsOf = ({ edges }, cuts) => cuts.reduce((sum, edge) => sum + edges[edge].bits, 0);

function fewestBits(graph, maxWidth) {
  const registers = [...graph.edges.keys()].filter((edge) => graph.edges[edge].choice !== "keep");
  let best = Infinity;
  for (let subset = 0; subset < 1 << registers.length; subset++) {
    const cuts = registers.filter((_, at) => (subset >> at) & 1);
    if (bitsOf(graph, cuts) < best && isValid(graph, cuts, maxWidth)) best = bitsOf(graph, cuts);
  }
  return best;
}

function randomGraph(seed) {
  const random = new Random(seed);
  const count = 3 + random.below(5);
  const list = Array.from({ length: count + random.below(4) }, () => {
    const [one, other] = [random.below(count), random.below(count)];
    const [low, high] = [Math.min(one, other), Math.max(one, other)];
    if (low < high && random.below(6) === 0) return [low, high, 0];
    const ends = random.below(5) === 0 ? [high, low] : [low, high];
    return [...ends, 1 + random.below(8), ["cut", "keep"][random.below(16)]];
  });
  return graphOf(
    list,
    Array.from({ length: count }, () => 4 * random.below(3)),
  );
}

/** Grown from one edge, by dividing an edge or doubling it. */
function seriesParallelGraph(seed) {
  const random = new Random(seed);
  const ends = [[0, 1]];
  for (let vertices = 2; ends.length < 9;) {
    const edge = ends[random.below(ends.length)];
    if (random.below(5) < 2) ends.push([...edge]);
    else ends.push([vertices, edge.splice(1, 1, vertices++)[0]]);
  }
  return graphOf(ends.map((edge) => [...edge, random.below(8)]));
}

function expectOptimal(graph, cuts, maxWidth, seed) {
  const found = {
    seed,
    bits: cuts ? bitsOf(graph, cuts) : Infinity,
    valid: !cuts || isValid(graph, cuts, maxWidth),
  };
  expect(found).toEqual({ seed, bits: fewestBits(graph, maxWidth), valid: true });
}

test("a cycle and an unbalanced reconvergence take two cuts, and a self-loop one", () => {
  const cutsOf = (...list) => findCuts(graphOf(list)).cuts;
  expect(cutsOf([0, 1, 8], [1, 2, 4], [2, 0, 2])).toEqual([1, 2]);
  expect(cutsOf([0, 1, 8], [1, 2, 4], [0, 2, 2])).toEqual([1, 2]);
  expect(cutsOf([0, 1, 8], [1, 3, 4], [0, 2, 2], [2, 3, 2])).toEqual([]);
  expect(cutsOf([0, 0, 8], [0, 1, 4])).toEqual([0]);
});

test("series-parallel reduction finds the fewest bits", () => {
  for (let seed = 1; seed <= 150; seed++) {
    const graph = seriesParallelGraph(seed);
    expectOptimal(graph, cutSeriesParallel(graph), Infinity, seed);
  }
});

test.each([Infinity, 12])("the search finds the fewest bits within a width of %d", (maxWidth) => {
  for (let seed = 1; seed <= 300; seed++) {
    const graph = randomGraph(seed);
    const solution = findCuts(graph, maxWidth);
    expectOptimal(graph, solution?.cuts, maxWidth, seed);
    expect(solution?.optimal).not.toBe(false);
  }
});

test("a graph too large to search gets valid cuts, which are not called optimal", () => {
  const random = new Random(1);
  const list = Array.from({ length: 2400 }, (_, at) => [
    at % 1200,
    random.below(1200),
    1 + random.below(8),
  ]);
  const graph = graphOf(list);
  const { cuts, optimal } = findCuts(graph);
  expect(optimal).toBe(false);
  expect(cuts.length).toBeLessThan(2000);
  expect(isValid(graph, cuts)).toBe(true);
});

test("a family holds different solutions of one cost", () => {
  const ring = graphOf([0, 1, 2].map((vertex) => [vertex, (vertex + 1) % 3, 8]));
  const family = findFamily(ring, Infinity, 3).map(({ cuts }) => cuts.join());
  expect(family.sort()).toEqual(["0,1", "0,2", "1,2"]);
});
