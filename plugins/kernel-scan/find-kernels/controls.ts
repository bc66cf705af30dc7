/** A synchronous reset or an enable that reaches every register joins all clouds, unless it is held. */
import { fanoutOf } from "scanloom/sdk/circuit";
import type { Bit } from "scanloom/sdk/netlist";
import type { Cones } from "./cones.js";
import { cloudsOf, type Survey } from "./partition.js";
import type { HeldInputs } from "./view.js";

const MAXIMUM_CONTROLS = 4;
const MINIMUM_LOADS = 8;
/** Holding is worth a try if no cloud then has more than this share of the former largest. */
const LARGEST_SHARE = 0.8;

/** The gates that read an input, seen through buffers and inverters. */
function loadsOf({ view: { problem } }: Cones, input: number): number {
  const { start, edges, edgeGate } = fanoutOf(problem.circuit);
  const { faninStart } = problem.circuit;
  const copies = [problem.inputs[input]];
  let loads = 0;
  for (const gate of copies) {
    for (const edge of edges.subarray(start[gate], start[gate + 1])) {
      const reader = edgeGate[edge];
      if (faninStart[reader + 1] - faninStart[reader] === 1) copies.push(reader);
      else loads++;
    }
  }
  return loads;
}

/** The view's holds with those of the `candidates` that part its largest cloud, if any do. */
export function holdingControls(survey: Survey, candidates: number[]): HeldInputs | undefined {
  const { cones } = survey;
  const { observed, held: given } = cones.view;
  const atWork = (held: HeldInputs): number => cones.gatesOf({ outputs: observed, held }).length;
  const controls = candidates
    .filter((input) => !given.has(input))
    .map((input) => ({ input, loads: loadsOf(cones, input) }))
    .filter(({ loads }) => loads >= MINIMUM_LOADS)
    .sort((a, b) => b.loads - a.loads)
    .slice(0, MAXIMUM_CONTROLS);
  if (controls.length === 0) return undefined;
  let held = given;
  for (const { input } of controls) {
    // The level that leaves more logic at work is the one that neither resets nor stops.
    const [low, high] = ([0, 1] as Bit[]).map((value) => new Map([...held, [input, value]]));
    held = atWork(high) > atWork(low) ? high : low;
  }
  const count = cloudsOf(survey, held).length;
  for (const { input } of controls.toReversed()) {
    const released = new Map([...held].filter(([each]) => each !== input));
    if (cloudsOf(survey, released).length >= count) held = released;
  }
  const largest = (holds: HeldInputs): number => cloudsOf(survey, holds)[0]?.gates ?? 0;
  return largest(held) < LARGEST_SHARE * largest(given) ? held : undefined;
}
