import { BalancedKernel } from "../../../plugins/partial-scan/selection/balanced-kernel.js";
import { shortestSchedule } from "../../../core/circuit/structure/shift-schedule.js";
import { balance, isBalanced } from "../../../plugins/partial-scan/selection/topology.js";
import { Random } from "../../../core/math/random.js";
import { hasCycle, randomDigraph, subsetsOf } from "../../support/brute-force.js";

const range = (count) => [...Array(count).keys()];

describe("the shift schedule", () => {
  test("Gupta's example needs loads in frames 0, 1 and 2", () => {
    expect(shortestSchedule([[4], [2], [4], [0, 1], [3], [1, 2], [3]])).toEqual([0, 1, 2]);
  });

  test("is as short as the shortest subset of frames that separates every list", () => {
    const random = new Random(1);
    for (let round = 0; round < 300; round++) {
      const lists = range(1 + random.below(4)).map(() => range(8).filter(() => !random.below(3)));
      const separates = (loads) =>
        lists.every((list) =>
          list.slice(1).every((to, at) => loads.some((load) => list[at] < load && load <= to)),
        );
      const valid = subsetsOf(range(8)).filter((loads) => loads[0] === 0 && separates(loads));
      const schedule = shortestSchedule(lists);
      expect(separates(schedule)).toBe(true);
      expect(schedule.length).toBe(Math.min(...valid.map(({ length }) => length)));
    }
  });
});

describe("balanced structures", () => {
  function randomArcs(random) {
    const size = 3 + random.below(4);
    return range(2 + random.below(7)).map(() => {
      const from = random.below(size - 1);
      const to = from + 1 + random.below(size - 1 - from);
      return { from, to, width: 1 + random.below(8), holds: random.below(5) === 0 };
    });
  }

  /** The definition: equal path lengths, and a HOLD arc's removal disconnects its ends. */
  function meetsDefinition(arcs) {
    const lengths = (from, to) =>
      from === to
        ? [0]
        : arcs.flatMap((arc) => (arc.from === from ? lengths(arc.to, to).map((n) => n + 1) : []));
    const isBridge = (bridge) => {
      const reached = new Set([bridge.from]);
      for (const node of reached)
        for (const { from, to } of arcs.filter((arc) => arc !== bridge))
          if (from === node || to === node) reached.add(from).add(to);
      return !reached.has(bridge.to);
    };
    return (
      range(7).every((from) => range(7).every((to) => new Set(lengths(from, to)).size <= 1)) &&
      arcs.filter(({ holds }) => holds).every(isBridge)
    );
  }

  test("the check agrees with the definition", () => {
    const random = new Random(2);
    const graphs = range(1000).map(() => randomArcs(random));
    expect(graphs.map(isBalanced)).toEqual(graphs.map(meetsDefinition));
    expect(new Set(graphs.map(isBalanced)).size).toBe(2);
  });

  test("a cycle that no root reaches is not balanced", () => {
    const arc = (from, to) => ({ from, to, width: 1, holds: false });
    expect(isBalanced([arc(0, 1), arc(1, 0)])).toBe(false);
  });

  test("balancing always gives one, and keeps nearly as much as the best subset", () => {
    const random = new Random(3);
    const widthOf = (arcs) => arcs.reduce((sum, { width }) => sum + width, 0);
    let [kept, best] = [0, 0];
    for (let round = 0; round < 100; round++) {
      const arcs = randomArcs(random);
      expect(meetsDefinition(balance(arcs))).toBe(true);
      kept += widthOf(balance(arcs));
      best += Math.max(...subsetsOf(arcs).filter(meetsDefinition).map(widthOf));
    }
    expect(kept / best).toBeGreaterThan(0.95);
  });

  test("a growing kernel takes a flip-flop exactly when all paths keep one length", () => {
    const random = new Random(4);
    for (let round = 0; round < 200; round++) {
      const graph = randomDigraph(random, 7, 0.25);
      const fits = (members) => {
        const outside = range(7).filter((vertex) => !members.includes(vertex));
        const ends = (from, length) =>
          graph[from].flatMap((to) => [
            { to, length },
            ...(members.includes(to) ? ends(to, length + 1) : []),
          ]);
        const agree = (paths) =>
          paths.every((a) => paths.every((b) => a.to !== b.to || a.length === b.length));
        return !hasCycle(graph, outside) && range(7).every((from) => agree(ends(from, 0)));
      };
      const kernel = new BalancedKernel(graph, () => 1);
      for (const vertex of range(7)) {
        const expected = fits([...kernel.members, vertex]);
        expect(kernel.add(vertex)).toBe(expected);
      }
    }
  });
});
