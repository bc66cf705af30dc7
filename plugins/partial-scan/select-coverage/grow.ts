/** Adds scan flip-flops until enough faults have a short test, and gives back those not needed. */
import type { Resources } from "scanloom/sdk/plugin";
import type { Candidates } from "scanloom/sdk/selection";
import { Reach } from "../frames/reach.js";
import { Account } from "./account.js";
import { Blame } from "./blame.js";

const CONFLICTS = 100;
const FEWEST_FAULTS_AT_ONCE = 256;
const MOST_FAULTS_BLAMED = 400;
/** The share of the unscanned flip-flops that one round adds, by how far the goal is. */
const STEP = { least: 0.01, most: 0.15 };
/** Giving back may take as much work as adding did, or unroll this many gates if that is more. */
const GATES_TO_GIVE_BACK = 500_000;

/** Leaving no more than so many unscanned saves less area than the gate on their clock takes. */
const FLIP_FLOPS_PER_CLOCK_GATE = 2;

export interface Goal {
  /** A share of the testable faults. */
  readonly coverage: number;
  /** The most clocks in a test that counts. */
  readonly frames: number;
}

interface Verdict {
  readonly isMet: boolean;
  /** The classes that were tried and have no test, and all that are not known to have one. */
  readonly missed: readonly number[];
  readonly open: readonly number[];
  /** An estimate of the share of the testable faults that is lost. */
  readonly lost: number;
}

/** Flip-flops that were added together, and the classes not known to have a test without them. */
interface Round {
  readonly added: readonly number[];
  readonly open: readonly number[];
}

export async function growToGoal(
  { graph, weights }: Candidates,
  start: ReadonlySet<number>,
  goal: Goal,
  resources: Resources,
): Promise<ReadonlySet<number>> {
  const scannable = new Set([...weights.keys()].filter((vertex) => weights[vertex] < Infinity));
  const reach = new Reach(graph, CONFLICTS, resources);
  const fewestFrames = graph.flipFlops > scannable.size ? goal.frames : 1;
  const account = await Account.open(reach, scannable, fewestFrames, resources);
  const blame = new Blame(reach, scannable, fewestFrames);
  const allowed = (1 - goal.coverage) * account.testable;

  /**
   * Only `open` can lack a test, and `known` do. The others are tried in order, until too many have
   * none.
   */
  async function judge(
    scanned: ReadonlySet<number>,
    open: readonly number[],
    known: readonly number[] = [],
  ): Promise<Verdict> {
    const sure = account.surelyLost(scanned) + account.faultsIn(known);
    const missed: number[] = [];
    let tried = 0;
    do {
      const share = open.slice(tried, 2 * tried + FEWEST_FAULTS_AT_ONCE);
      for (const fault of await reach.missed(scanned, goal.frames, share)) missed.push(fault);
      tried += share.length;
    } while (tried < open.length && sure + account.faultsIn(missed) <= allowed);
    const lost = sure + (account.faultsIn(missed) * open.length) / Math.max(tried, 1);
    return {
      isMet: lost <= allowed,
      missed: [...known, ...missed],
      open: [...missed, ...open.slice(tried)],
      lost: lost / account.testable,
    };
  }

  const scanned = new Set(start);
  const rounds: Round[] = [];
  let verdict = await judge(scanned, reach.random.shuffled(account.reachable));
  while (!verdict.isMet && scanned.size < scannable.size) {
    await resources.progress(scanned.size, scannable.size, "flip-flops chosen");
    const shares = blame.sharesOf(scanned, verdict.missed.slice(0, MOST_FAULTS_BLAMED));
    const ranked = [...scannable]
      .filter((vertex) => !scanned.has(vertex))
      .sort((a, b) => shares[b] / weights[b] - shares[a] / weights[a]);
    const gap = verdict.lost - (1 - goal.coverage);
    const step = Math.min(STEP.most, Math.max(STEP.least, gap));
    const added = ranked.slice(0, Math.ceil(step * ranked.length));
    rounds.push({ added, open: verdict.open });
    for (const vertex of added) scanned.add(vertex);
    verdict = await judge(scanned, reach.random.shuffled(verdict.open));
  }

  // Going backwards, the faults that had a test before a round still have it.
  const limit = reach.unrolledGates + Math.max(reach.unrolledGates, GATES_TO_GIVE_BACK);
  for (const { added, open } of verdict.isMet ? rounds.toReversed() : []) {
    for (const vertex of added.toReversed()) {
      if (reach.unrolledGates > limit) break;
      scanned.delete(vertex);
      const known = new Set(verdict.missed);
      const hasRoom = account.surelyLost(scanned) + account.faultsIn(verdict.missed) <= allowed;
      const doubted = open.filter((fault) => !known.has(fault));
      const without = hasRoom ? await judge(scanned, doubted, verdict.missed) : undefined;
      if (without?.isMet) verdict = without;
      else scanned.add(vertex);
    }
  }
  const { pins, nets } = account.clocksToStop(scanned);
  return pins > FLIP_FLOPS_PER_CLOCK_GATE * nets ? scanned : scannable;
}
