/** Rules methods out without running them, from the flip-flop graph and from one run of full scan. */
import { EXCLUDED, logicModelOf } from "scanloom/sdk/circuit";
import { sumOf } from "scanloom/sdk/math";
import { instanceCount, type Netlist } from "scanloom/sdk/netlist";
import {
  breakCycles,
  findLoadEnables,
  FlipFlopGraph,
  multiplexerPins,
  registerWords,
} from "scanloom/sdk/selection";
import type { TestRules } from "scanloom/sdk/test";
import type { Figures } from "../comparison.js";
import type { Method } from "./methods.js";
import type { Limits } from "./ranking.js";

/** A partial scan of more than this share of the flip-flops is not worth its longer test. */
const USEFUL_SHARE = 0.95;
/** An estimate rules a method out only if it is over the limit even at this share of its value. */
const MARGIN = 0.7;
/** No method that needs the flip-flop graph runs unasked on more cells. */
const MAXIMUM_CELLS_FOR_GRAPH = 30_000;

export interface Estimates {
  readonly cells: number;
  readonly flipFlops: number;
  /** The stored bits that the user has not excluded. */
  readonly scannableBits: number;
  readonly hasMultiplexers: boolean;
  /** Some flip-flops form a register of several bits. */
  readonly hasWords: boolean;
  readonly scanned: Readonly<Record<NonNullable<Method["scans"]>, number>>;
}

export async function estimate(netlist: Netlist, rules: TestRules): Promise<Estimates> {
  const { protocol, storage } = rules;
  const instances = storage.flatMap(({ kind, instance }) => (kind === "flip-flop" ? instance : []));
  const cells = instanceCount(netlist);
  const scanned = { all: instances.length, "all cycles": 0, "long cycles": 0 };
  if (cells <= MAXIMUM_CELLS_FOR_GRAPH) {
    const plain = new FlipFlopGraph(logicModelOf(netlist), protocol, instances);
    const graph = plain.holding(findLoadEnables(plain).levels);
    const candidates = { graph, weights: instances.map(() => 1), required: new Set<number>() };
    scanned["all cycles"] = (await breakCycles(candidates, true, 0)).scanned.size;
    scanned["long cycles"] = (await breakCycles(candidates, false, 0)).scanned.size;
  }
  const hasMultiplexers = netlist.cells.some((cell) => multiplexerPins(cell));
  const hasWords = registerWords(netlist, rules).some(({ width }) => width > 1);
  const scannableBits = sumOf(
    storage.filter(({ kind, reason }) => kind === "flip-flop" && reason !== EXCLUDED),
    ({ bits }) => bits,
  );
  return { cells, flipFlops: instances.length, scannableBits, hasMultiplexers, hasWords, scanned };
}

/** Why the method has nothing to offer here, or would take too long. Naming it overrules this. */
export function unpromising(method: Method, estimates: Estimates): string | undefined {
  const { cells, flipFlops, hasMultiplexers, hasWords, scanned } = estimates;
  const { scans, maximumCells = Infinity, params } = method;
  if (flipFlops === 0) return "the design has no flip-flops";
  if (scans && scans !== "all" && scanned[scans] > USEFUL_SHARE * flipFlops)
    return `it would scan about ${scanned[scans]} of the ${flipFlops} flip-flops`;
  if (params?.method === "switches" && !hasMultiplexers)
    return "the design has no multiplexer cells, so it would equal ballast";
  if (method.recipe === "bist" && !hasWords)
    return "no flip-flops form a word, as the registers of a data path do";
  if (cells > maximumCells) return `it is slow on ${cells} cells; name it in \`methods\` to run it`;
  return undefined;
}

/** The limit that the method cannot meet, going by the figures of full scan. */
export function beyondLimits(
  { scans, pins = 0, likeFullScan }: Method,
  { scanned, flipFlops }: Estimates,
  fullScan: Figures,
  limits: Limits,
): string | undefined {
  const share = scans ? scanned[scans] / flipFlops : 0;
  if (share > 0 && fullScan.pins >= 3 && pins > (limits.pins ?? Infinity))
    return `it adds at least ${pins} pins`;
  if (MARGIN * share * fullScan.area > (limits.area ?? Infinity))
    return `its scan cells alone add an area of about ${Math.round(share * fullScan.area)}`;
  if (likeFullScan && MARGIN * fullScan.cycles > (limits.cycles ?? Infinity))
    return `it takes about the ${fullScan.cycles} cycles of full scan`;
  return undefined;
}
