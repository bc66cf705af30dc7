import { shortestCycle } from "scanloom/sdk/math";
import { breakCycles, scanCostOf, type Candidates } from "scanloom/sdk/selection";

/**
 * The paths to scan so that no cycle but self-loops is left, with few multiplexers: a path costs
 * one, whatever its length. It is a heuristic. Of two starts, the better result is kept.
 */
export async function pathsToBreakCycles(
  candidates: Candidates,
  paths: readonly (readonly number[])[],
): Promise<(readonly number[])[]> {
  const { graph, required } = candidates;
  const edges = graph.among(required, false);
  const free = paths.filter(({ length }) => length > 1).flat();
  const choices: (readonly number[])[][] = [];
  for (const start of [[...required, ...free], [...required]]) {
    const needed = (await breakCycles({ ...candidates, required: new Set(start) }, false)).scanned;
    const touched = paths.filter((path) => path.some((vertex) => needed.has(vertex)));
    const scanned = new Set(touched.flat());
    const kept = touched
      .toSorted((a, b) => a.length - b.length)
      .filter((path) => {
        for (const vertex of path) scanned.delete(vertex);
        const stays = path.some(
          (vertex) => required.has(vertex) || shortestCycle(edges, vertex, scanned),
        );
        if (stays) for (const vertex of path) scanned.add(vertex);
        return stays;
      });
    choices.push(kept);
  }
  const heads = choices.map((choice) => choice.map(([head]) => head));
  const [first, second] = heads.map((each) => scanCostOf(candidates, each));
  return choices[second < first ? 1 : 0];
}

/**
 * The paper's count: the multiplexers for the cycles that are left once every free flip-flop counts
 * as scanned. It leaves out those that join the paths into a chain.
 */
export async function loopMultiplexers(
  candidates: Candidates,
  paths: readonly (readonly number[])[],
): Promise<number> {
  const free = paths.flatMap((path) => path.slice(1));
  const required = new Set([...candidates.required, ...free]);
  return (await breakCycles({ ...candidates, required }, false)).scanned.size - free.length;
}
