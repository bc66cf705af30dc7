/** Gives back self-loop flip-flops of an acyclic choice for as long as no fault loses its test. */
import { controlStatus } from "scanloom/sdk/atpg";
import { UNDECIDED } from "scanloom/sdk/circuit";
import { shortestCycle } from "scanloom/sdk/math";
import type { Resources } from "scanloom/sdk/plugin";
import type { Candidates } from "scanloom/sdk/selection";
import { describeSite, siteOf } from "scanloom/sdk/test";
import { Reach } from "../frames/reach.js";

/** Clocks beyond the depth in which a self-loop must be set and observed. */
const EXTRA_FRAMES = 4;
const CONFLICTS = 300;

interface Spared {
  readonly scanned: ReadonlySet<number>;
  /** The clocks within which every fault kept a test. */
  readonly frames: number;
  /** The candidates that the limit left untried. */
  readonly untried: number;
}

/** `gateLimit` counts unrolled gates. */
export async function spareSelfLoops(
  { graph, required }: Candidates,
  acyclic: ReadonlySet<number>,
  { gateLimit, maxDepth = Infinity }: { gateLimit: number; maxDepth?: number },
  resources: Resources,
): Promise<Spared> {
  const { logic, protocol, instances } = graph;
  const reach = new Reach(graph, CONFLICTS, resources);
  const { model } = reach;
  const status = controlStatus(model, { protocol, cells: [], outputs: [] });
  const all = [...status.keys()].filter((fault) => status[fault] === UNDECIDED);
  let frames = graph.depth(acyclic) + 1;
  const hopeless = new Set(await reach.missed(acyclic, frames, all, true));
  const wanted = all.filter((fault) => !hopeless.has(fault));
  const ownFaults = instances.map((): number[] => []);
  const vertexOf = new Map(instances.map((instance, vertex) => [instance, vertex]));
  model.faults.faultClass.forEach((fault, index) => {
    const { instance, direction } = describeSite(logic.netlist, siteOf(model.faults, index));
    // The chain test finds a stuck output of a scan flip-flop even where no pattern would.
    if (status[fault] === UNDECIDED && (direction === "output" || !hopeless.has(fault)))
      ownFaults[vertexOf.get(instance) ?? -1]?.push(fault);
  });

  const edges = graph.among(new Set(), false);
  const candidates = [...acyclic]
    .filter((vertex) => graph.hasSelfLoop(vertex) && !required.has(vertex))
    .sort((a, b) => edges[a].length - edges[b].length);
  let scanned = acyclic;
  // A fault that ruled out one candidate often rules out the next, so those are tried first.
  const suspects = new Set<number>();
  for (const [tried, vertex] of candidates.entries()) {
    if (reach.unrolledGates > gateLimit)
      return { scanned, frames, untried: candidates.length - tried };
    await resources.progress(tried, candidates.length, "self-loops tried");
    const trial = new Set(scanned);
    trial.delete(vertex);
    if (shortestCycle(edges, vertex, trial) || graph.depth(trial) > maxDepth) continue;
    const length = graph.depth(trial) + 1 + EXTRA_FRAMES;
    const near = [...new Set([...ownFaults[vertex], ...suspects])];
    let lost = await reach.missed(trial, length, near);
    if (lost.length === 0) lost = await reach.missed(trial, length, wanted);
    if (lost.length > 0 && !hopeless.has(lost[0])) suspects.add(lost[0]);
    if (lost.length > 0) continue;
    [scanned, frames] = [trial, Math.max(frames, length)];
    wanted.push(...ownFaults[vertex].filter((fault) => hopeless.delete(fault)));
  }
  return { scanned, frames, untried: 0 };
}
