import { pinPositionUm, type PlacedDesign } from "scanloom/sdk/layout";
import { instancePath } from "scanloom/sdk/netlist";
import { colourOf, paragraph, table } from "scanloom/sdk/report";
import { chainsOf, type Architecture } from "scanloom/sdk/test";
import { viewDie, type DieData } from "./die-viewer.js";

export function chainTable(architecture: Architecture): string {
  const rows = chainsOf(architecture).map(({ name, scanIn, scanOut, cells, bits }) => {
    const domains = new Set(
      bits.map(({ clock, edge }) => `${clock} ${edge === "rise" ? "↑" : "↓"}`),
    );
    const lockups = cells.length - bits.length;
    return [name, scanIn, scanOut, [...domains].join(", "), bits.length, lockups];
  });
  return table(["Chain", "Scan in", "Scan out", "Clocks", "Bits", "Lockup latches"], rows);
}

function blocksOf({ layout, geometry }: PlacedDesign): number[][] {
  return layout.components.flatMap(({ macro: name, status, orientation, x, y }) => {
    const macro = geometry?.macros.get(name);
    if (!macro?.macroClass.startsWith("BLOCK") || status === "UNPLACED") return [];
    const size = [macro.widthUm, macro.heightUm];
    if (/[EW]/.test(orientation)) size.reverse();
    const [left, bottom] = [x / layout.unitsPerMicron, y / layout.unitsPerMicron];
    return [[left, bottom, left + size[0], bottom + size[1]]];
  });
}

function dieData(design: PlacedDesign, architecture: Architecture): DieData | undefined {
  const { netlist, layout } = design;
  const toUm = (units: number): number => units / layout.unitsPerMicron;
  const pinAt = new Map(layout.pins.map(({ port, position }) => [port, position]));
  const { die } = layout;
  const box = die
    ? [die.left, die.bottom, die.right, die.top].map(toUm)
    : [Infinity, Infinity, -Infinity, -Infinity];
  const chains = chainsOf(architecture).map((chain, index) => {
    const [points, names]: [number[], string[]] = [[], []];
    const add = (name: string, x: number, y: number): void => {
      points.push(Number(x.toFixed(2)), Number(y.toFixed(2)));
      names.push(name);
      if (die) return;
      [box[0], box[1]] = [Math.min(box[0], x - 1), Math.min(box[1], y - 1)];
      [box[2], box[3]] = [Math.max(box[2], x + 1), Math.max(box[3], y + 1)];
    };
    const addPort = (port: string): void => {
      const position = pinAt.get(port);
      if (position) add(port, toUm(position.x), toUm(position.y));
    };
    addPort(chain.scanIn);
    for (const { instance } of chain.cells) {
      const position = pinPositionUm(design, instance);
      if (position) add(instancePath(netlist, instance), position.x, position.y);
    }
    addPort(chain.scanOut);
    return { name: chain.name, colour: colourOf(index), points, names };
  });
  const placed = chains.filter((chain) => chain.names.length > 0);
  return placed.length === 0 ? undefined : { die: box, blocks: blocksOf(design), chains: placed };
}

export function dieHtml(design: PlacedDesign, architecture: Architecture): string {
  const data = dieData(design, architecture);
  if (!data) return "";
  // With no `<` in the data, no name can end the script.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return `${paragraph("Each chain runs from its circle to its square. Scroll to zoom, drag to move, and point at a cell for its name.")}<div class="controls">
<select id="die-chain" aria-label="Chain"><option>All chains</option></select>
<button id="die-in">Zoom in</button><button id="die-out">Zoom out</button><button id="die-fit">Fit</button>
<span id="die-readout"></span></div>
<canvas id="die" role="img" aria-label="The scan chains on the die"></canvas>
<script>(${viewDie.toString()})(${json});</script>\n`;
}
