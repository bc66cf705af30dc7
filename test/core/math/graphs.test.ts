import { minimumFeedbackSet } from "../../../core/math/graphs/feedback-set.js";
import { minimumCut } from "../../../plugins/partial-scan/selection/minimum-cut.js";
import { Tournament } from "../../../core/math/graphs/tournament.js";
import { Random } from "../../../core/math/random.js";
import { hasCycle, randomDigraph, subsetsOf } from "../../support/brute-force.js";

test("the feedback set is the lightest of all subsets", async () => {
  const random = new Random(1);
  for (let round = 0; round < 150; round++) {
    const graph = randomDigraph(random, 3 + random.below(9), 0.1 + 0.4 * random.fraction());
    const weights = graph.map(() => (round % 2 ? 1 + random.below(9) : 1));
    const weigh = (set) => set.reduce((sum, vertex) => sum + weights[vertex], 0);
    const valid = subsetsOf([...graph.keys()]).filter((set) => !hasCycle(graph, set));
    const { vertices, optimal } = await minimumFeedbackSet(graph, weights);
    expect([hasCycle(graph, vertices), optimal]).toEqual([false, true]);
    expect(weigh(vertices)).toBe(Math.min(...valid.map(weigh)));
  }
});

test("a vertex of infinite weight is never taken, and its own cycles are reported", async () => {
  const graph = [[1], [0, 2], [3], [2]];
  const set = await minimumFeedbackSet(graph, [Infinity, 5, Infinity, Infinity]);
  expect(set.vertices).toEqual([1]);
  expect(set.unbreakable).toHaveLength(1);
});

test("a spent budget still breaks every cycle, and says that it proved nothing", async () => {
  const graph = randomDigraph(new Random(2), 40, 0.15).map((own, from) =>
    own.filter((to) => to !== from),
  );
  const budget = { rounds: 0, nodes: 0, vertices: 400 };
  const set = await minimumFeedbackSet(graph, Array(40).fill(1), budget);
  expect([hasCycle(graph, set.vertices), set.optimal]).toEqual([false, false]);
});

test("the minimum cut is the lightest of all cuts", () => {
  const random = new Random(3);
  for (let round = 0; round < 200; round++) {
    const graph = randomDigraph(random, 2 + random.below(7), 0.35);
    const edges = graph.flatMap((own, from) =>
      own.filter((to) => to !== from).map((to) => ({ from, to, width: 1 + random.below(9) })),
    );
    const widthOf = (side) =>
      edges.reduce((sum, e) => sum + (side.includes(e.from) !== side.includes(e.to)) * e.width, 0);
    const sides = subsetsOf([...graph.keys()]).slice(1, -1);
    const side = [...minimumCut(graph.length, edges)];
    expect(side.length % graph.length).toBeGreaterThan(0);
    expect(widthOf(side)).toBe(Math.min(...sides.map(widthOf)));
  }
});

test("a tournament is won by the first of the highest scores", () => {
  const random = new Random(4);
  const scores = Array(11).fill(-Infinity);
  const tournament = new Tournament(scores.length);
  for (let round = 0; round < 200; round++) {
    const item = random.below(scores.length);
    tournament.set(item, (scores[item] = random.below(6)));
    expect(tournament.winner).toBe(scores.indexOf(Math.max(...scores)));
  }
});
