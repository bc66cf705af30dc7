/** Cutting a design into kernels (Gupta, chapter 6). */
import { DisjointSets, groupsBy, sumOf } from "scanloom/sdk/math";
import type { Bit } from "scanloom/sdk/netlist";
import { distinct } from "../model/numbers.js";
import type { Cones, Region } from "./cones.js";
import type { HeldInputs } from "./view.js";

export type Partition = "cloud" | "output" | "switch" | "size" | "global" | "none";

/** The logic of a design, with the landmarks at which it may be cut. */
export interface Survey {
  readonly cones: Cones;
  /** By output of the view: the register or bus that it belongs to. */
  readonly wordOf: readonly number[];
  /** The inputs that steer switches, those nearest the outputs first. */
  readonly selects: readonly number[];
}

/** Beyond this many kernels, the smaller ones are bundled by size. Each takes a pattern generation. */
const MAXIMUM_CLOUDS = 48;
const MAXIMUM_CONES = 64;
/** Merging compares each two cones of a cloud, so a large cloud gets fewer. */
const MERGING_WORK = 2e8;
/** The settings of switches that one kernel, and the whole design, may be cut into. */
const LEAVES_PER_KERNEL = 16;
const MAXIMUM_LEAVES = 96;

type Sized = Region & { readonly gates: number };

/**
 * Connected pieces of logic, largest first. Two that share only an input are one, and so are two
 * that feed one register.
 */
export function cloudsOf({ cones, wordOf }: Survey, held: HeldInputs): Sized[] {
  const { problem, observed } = cones.view;
  const { size } = problem.circuit;
  const isLive = cones.liveness(held);
  const roots = cones.rootsOf({ outputs: observed, held });
  const gates = cones.liveGates(problem.legal < 0 ? roots : [...roots, problem.legal], held);
  const sets = new DisjointSets(size + wordOf.length);
  for (const gate of gates)
    for (const input of cones.inputsOf(gate)) if (isLive(input)) sets.join(gate, input);
  roots.forEach((root, at) => isLive(root) && sets.join(root, size + wordOf[observed[at]]));
  const gatesIn = new Int32Array(size + wordOf.length);
  for (const gate of gates) gatesIn[sets.find(gate)]++;
  const cloudOf = (output: number): number => sets.find(size + wordOf[output]);
  return groupsBy(observed, cloudOf)
    .map((outputs) => ({ outputs, held, gates: gatesIn[cloudOf(outputs[0])] }))
    .sort((a, b) => b.gates - a.gates);
}

function bundled(clouds: readonly Sized[]): Sized[] {
  if (clouds.length <= MAXIMUM_CLOUDS) return [...clouds];
  const keyOf = ({ gates }: Sized, rank: number): number =>
    rank < MAXIMUM_CLOUDS / 2 ? ~rank : Math.clz32(gates);
  return groupsBy(clouds, keyOf).map((group) => ({
    outputs: group.flatMap(({ outputs }) => outputs),
    held: group[0].held,
    gates: sumOf(group, ({ gates }) => gates),
  }));
}

/** The cone of each register and bus. Where those are too many, neighbours share one. */
function byOutput({ outputs, held, gates }: Sized, { wordOf }: Survey): Region[] {
  const words = groupsBy(outputs, (output) => wordOf[output]);
  const count = Math.max(2, Math.min(MAXIMUM_CONES, Math.sqrt(MERGING_WORK / gates)));
  return groupsBy(words, (_, word) => Math.floor((word * count) / words.length)).map((group) => ({
    outputs: group.flat(),
    held,
  }));
}

/** Branches on each select that still matters, from the outputs back. Each leaf is a kernel. */
function bySwitch({ cones, selects }: Survey, region: Region, limit: number): Region[] {
  const leaves: Region[] = [];
  const open = [region];
  for (let next = open.shift(); next; next = open.shift()) {
    const { outputs, held } = next;
    const live = new Set(cones.gatesOf(next));
    const select = selects.find((input) => live.has(cones.view.problem.inputs[input]));
    if (select === undefined || leaves.length + open.length + 2 > limit) leaves.push(next);
    else
      for (const value of [0, 1] as Bit[])
        open.push({ outputs, held: new Map([...held, [select, value]]) });
  }
  return leaves;
}

/** Smallest first, joins two kernels whose shared gates are at least `overlap` of all of theirs. */
function merged(cones: Cones, regions: readonly Region[], overlap: number): Region[] {
  const withGates = (region: Region): Region & { live: Set<number> } => ({
    ...region,
    live: new Set(cones.gatesOf(region)),
  });
  const waiting = regions.map(withGates).sort((a, b) => a.live.size - b.live.size);
  const done: typeof waiting = [];
  for (let kernel = waiting.shift(); kernel; kernel = waiting.shift()) {
    for (const list of [done, waiting]) {
      for (const other of [...list]) {
        let shared = 0;
        for (const gate of other.live) shared += Number(kernel.live.has(gate));
        if (shared === 0 || shared < overlap * (kernel.live.size + other.live.size - shared))
          continue;
        list.splice(list.indexOf(other), 1);
        const common: [number, Bit][] = [...kernel.held].filter(
          ([input, value]) => other.held.get(input) === value,
        );
        kernel = withGates({
          outputs: distinct([...kernel.outputs, ...other.outputs]),
          held: common.length === kernel.held.size ? kernel.held : new Map(common),
        });
      }
    }
    done.push(kernel);
  }
  return done.map(({ outputs, held }) => ({ outputs, held }));
}

/**
 * Kernels of one cloud may overlap, and the smaller come first so that they take the shared faults.
 * Partitioning by size has been done by scanning more registers, and leaves only the clouds to find.
 */
export function partition(
  survey: Survey,
  held: HeldInputs,
  method: Partition,
  overlap: number,
  bundles = true,
): Region[] {
  const { cones } = survey;
  if (method === "none") return [{ outputs: cones.view.observed, held }];
  let leavesLeft = MAXIMUM_LEAVES;
  const clouds = cloudsOf(survey, held);
  return (bundles ? bundled(clouds) : clouds).flatMap((cloud) => {
    const byCone = method === "output" || method === "global";
    const regions = byCone ? merged(cones, byOutput(cloud, survey), overlap) : [cloud];
    if (method !== "switch" && method !== "global") return regions;
    const leaves = regions.flatMap((region) => {
      const own = bySwitch(survey, region, Math.min(LEAVES_PER_KERNEL, leavesLeft));
      leavesLeft -= own.length - 1;
      return own;
    });
    return method === "global" ? merged(cones, leaves, overlap) : leaves;
  });
}
