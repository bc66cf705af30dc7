/**
 * graywolf's input and output files. Cells and nets go by number, so no name needs escaping.
 * graywolf packs its rows without gaps, so each cell is drawn with its share of the free sites.
 */
import { boxAround, rowBox, type Box } from "scanloom/sdk/layout";
import { DftError } from "scanloom/sdk/plugin";
import { middlePositions } from "../placement/global-problem.js";
import type { Coordinates, GlobalProblem } from "../placement/global-problem.js";
import type { PlacementGraph } from "../placement/graph.js";

/** In graywolf's whole units. */
const ROW_HEIGHT = 160;
const PITCH = 20;
const MINIMUM_CELLS = 8;
/** graywolf never ends if a cell is too wide for its rows to be made even. */
const WIDEST_CELLS_PER_ROW = 3;
const SEEDS = 2 ** 31 - 1;

/** The nets of each row cell and port. Those that tie a cell to nothing but blocks are left out. */
function netsByNode({ movable, start, nodes, portNets }: PlacementGraph): number[][] {
  const netsOf = Array.from({ length: movable + portNets.length }, (): number[] => []);
  for (let net = 0; net + 1 < start.length; net++) {
    const ends = nodes.subarray(start[net], start[net + 1]).filter((node) => node < netsOf.length);
    if (ends.length > 1 && ends.some((node) => node < movable)) {
      for (const node of ends) netsOf[node].push(net);
    }
  }
  return netsOf;
}

/** graywolf never ends on a single cell, and divides by zero without a net. */
export function isTrivial({ graph }: GlobalProblem): boolean {
  return graph.movable < MINIMUM_CELLS || netsByNode(graph).every((nets) => nets.length === 0);
}

/** The .cel file: the row cells, then a pad for each port that reaches one. */
export function cellText({ graph, floorplan, areas, density }: GlobalProblem): string {
  const widthPerArea = ROW_HEIGHT / floorplan.rows[0].height ** 2 / density;
  const lines: string[] = [];
  let count = 0;
  netsByNode(graph).forEach((nets, node) => {
    if (node < graph.movable) {
      const half = (PITCH / 2) * Math.max(1, Math.round((areas[node] * widthPerArea) / PITCH));
      lines.push(
        `cell ${++count} c${node}`,
        `left ${-half} right ${half} bottom ${-ROW_HEIGHT / 2} top ${ROW_HEIGHT / 2}`,
      );
    } else if (nets.length > 0) {
      const [low, high] = [-PITCH / 2, PITCH / 2];
      lines.push(
        `pad ${++count} name t${node}`,
        `corners 4 ${low} ${low} ${low} ${high} ${high} ${high} ${high} ${low}`,
      );
    }
    nets.forEach((net, pin) => lines.push(`pin name p${pin} signal n${net} layer 1 0 0`));
  });
  return `${lines.join("\n")}\n`;
}

/** The .par file. Its routing rules are required, but nothing is routed. */
export function parameterText({ floorplan, areas }: GlobalProblem, seed: number): string {
  const total = areas.reduce((sum, area) => sum + area);
  const widest = areas.reduce((most, area) => Math.max(most, area));
  const mostRows = Math.max(1, Math.floor(total / (WIDEST_CELLS_PER_ROW * widest)));
  const rows = Math.min(floorplan.rows.length, mostRows);
  const { left, bottom, right, top } = floorplan.core;
  return `RULES
layer across 0.1 0.1 horizontal
layer upright 0.1 0.1 vertical
via cut across upright
width across ${PITCH / 2}
width upright ${PITCH / 2}
width cut ${PITCH / 2}
spacing across across ${PITCH / 2}
spacing upright upright ${PITCH / 2}
ENDRULES
*vertical_wire_weight : 1.0
*vertical_path_weight : 1.0
*rowSep : 0.0 0
*padspacing : variable
*track.pitch : ${PITCH}
*graphics.wait : off
*random.seed : ${1 + (Math.abs(seed) % SEEDS)}
TWMC*chip.aspect.ratio : ${((top - bottom) / (right - left)).toFixed(4)}
TWSC*feedThruWidth : ${PITCH} layer 1
TWSC*ignore_feeds : true
GENR*row_to_tile_spacing : 1
GENR*numrows : ${rows}
`;
}

/** Reads the .pl1 file, and stretches its rows over the floorplan's. `log` explains a failure. */
export function readPlacement(problem: GlobalProblem, text: string, log: string): Coordinates {
  const { floorplan } = problem;
  const { movable } = problem.graph;
  const boxes = new Map<number, Box>();
  for (const match of text.matchAll(/^c(\d+) +(-?\d+) +(-?\d+) +(-?\d+) +(-?\d+)/gm)) {
    const [cell, left, bottom, right, top] = match.slice(1).map(Number);
    if (cell < movable) boxes.set(cell, { left, bottom, right, top });
  }
  if (boxes.size < movable) {
    const lastLines = log.trim().split("\n").slice(-8).join("\n");
    throw new DftError("tool-failed", {
      message: `graywolf placed ${boxes.size} of ${movable} cells: ${lastLines}`,
      hint: "Set `placer=rows`.",
      status: 1,
    });
  }
  const [x, y] = middlePositions(problem);
  const all = boxAround(boxes.values())!;
  for (const [cell, { left, bottom, right, top }] of boxes) {
    const across = ((left + right) / 2 - all.left) / (all.right - all.left);
    const up = ((bottom + top) / 2 - all.bottom) / (all.top - all.bottom);
    const row = rowBox(floorplan.rows[Math.floor(up * floorplan.rows.length)]);
    x[cell] = row.left + across * (row.right - row.left);
    y[cell] = (row.bottom + row.top) / 2;
  }
  return [x, y];
}
