/** What a waveform character makes a pin do in one cycle. */
import { X, Z } from "scanloom/sdk/netlist";
import type { Statement } from "./syntax.js";
import { toNanoseconds, type Times } from "./times.js";

function byWord(lists: readonly string[]): Map<string, number> {
  return new Map(lists.flatMap((list, value) => list.split(" ").map((word) => [word, value])));
}

/** Events by the value that they drive or expect. Expecting Z counts as not comparing. */
const DRIVES = byWord(["D ForceDown", "U ForceUp", "N ForceUnknown", "Z ForceOff"]);
const COMPARES = byWord([
  "L l CompareLow CompareLowWindow",
  "H h CompareHigh CompareHighWindow",
  "X x T t CompareUnknown CompareOff CompareOffWindow M Marker",
]);

export interface Waveform {
  /** 0, 1, X for "any value", or Z. For a pulse, the level around it. */
  readonly driven: number;
  readonly drivenNs: number;
  readonly expected: number;
  readonly strobeNs: number;
  readonly pulse?: { readonly leadNs: number; readonly trailNs: number };
  /** Why a test program cannot express it. Only a vector that uses it is refused. */
  readonly unsupported?: string;
}

export const NO_WAVEFORM: Waveform = { driven: Z, drivenNs: 0, expected: X, strobeNs: 0 };

/** `choice` picks among alternatives such as `D/U`. `labels` has the table's labelled times so far. */
export function readWaveform(
  events: readonly Statement[],
  choice: number,
  times: Times,
  labels: Map<string, number>,
): Waveform {
  const refuse = (unsupported: string): Waveform => ({ ...NO_WAVEFORM, unsupported });
  const levels: { value: number; timeNs: number }[] = [];
  let compare = { expected: X, strobeNs: 0 };
  const known = new Map(labels).set("@", 0);
  for (const [index, statement] of events.entries()) {
    const { words, label } = statement;
    if (!words[0]?.startsWith("'")) return refuse(`The event ${words[0]}, which has no time,`);
    const seconds = times.seconds(words[0], statement, known);
    known.set("@", seconds).set(`@${index + 1}`, seconds);
    for (const names of label === undefined ? [] : [known, labels]) names.set(label!, seconds);
    const timeNs = toNanoseconds(seconds);
    const alternatives = words.slice(1).filter((word) => word !== "/");
    const event = alternatives[alternatives.length === 1 ? 0 : choice];
    const [value, expected] = [DRIVES.get(event), COMPARES.get(event)];
    if (value === undefined && expected === undefined) return refuse(`The event ${event}`);
    if (value !== undefined && value !== levels.at(-1)?.value) levels.push({ value, timeNs });
    if (expected === undefined || expected === X) continue;
    if (compare.expected !== X) return refuse("A waveform with two strobes");
    compare = { expected, strobeNs: timeNs };
  }
  if (levels.length === 0) return { ...NO_WAVEFORM, ...compare };
  if (levels.length === 1)
    return { driven: levels[0].value, drivenNs: levels[0].timeNs, ...compare };
  const [lead, trail] = levels.slice(-2);
  if (levels.length > 3 || levels.some(({ value }) => value >= X)) {
    return refuse("A waveform that is neither a level nor one pulse");
  }
  // Two levels make a pulse only if the first is not where the cycle starts.
  if (lead.timeNs === 0) return refuse("A waveform with an edge at the start of the cycle");
  const pulse = { leadNs: lead.timeNs, trailNs: trail.timeNs };
  return { driven: trail.value, drivenNs: 0, pulse, ...compare };
}

/** Two waveforms on one pin at once, as `\j` asks; undefined if both drive or both compare. */
export function joined(first: Waveform, second: Waveform): Waveform | undefined {
  if (first === second) return first;
  const drivers = [first, second].filter(({ driven }) => driven !== Z);
  const strobes = [first, second].filter(({ expected }) => expected !== X);
  if (drivers.length > 1 || strobes.length > 1) return undefined;
  const { expected, strobeNs } = strobes[0] ?? NO_WAVEFORM;
  const unsupported = first.unsupported ?? second.unsupported;
  return { ...(drivers[0] ?? NO_WAVEFORM), expected, strobeNs, unsupported };
}
