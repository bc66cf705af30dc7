/** Routes a Nangate45 layout from scratch with qrouter, and measures the wires. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../../dist/core/math/random.js";
import { scratch, timed } from "./measure.js";

const LAYERS = 6;
const section = (keyword) => new RegExp(`^${keyword} [^]*?^END ${keyword}\\n`, "m");

/**
 * Without routes and supplies. qrouter reads no `PORT` clause, and reaches a pin only on its own
 * grid, so each pin becomes a square of metal3 about its place. It writes no route for a net
 * that stands on one line, and finds a pin only by the name of its net.
 */
function forQrouter(def, seed) {
  const random = new Random(seed);
  const shuffled = (text) => {
    const [head, ...nets] = text.split(";").slice(0, -1);
    const drawn = nets
      .map((net) => ({ net, key: random.fraction() }))
      .sort((a, b) => a.key - b.key);
    const bare = (net) =>
      net.replace(/\+[^]*/, "").replace(/PIN \S+/, `PIN ${/- (\S+)/.exec(net)[1]}`);
    return `${head};${drawn.map(({ net }) => `${bare(net)}\n;`).join("")}\nEND NETS\n`;
  };
  const pin = (entry) => {
    const [, net] = /^- \S+ \+ NET (\S+)/.exec(entry);
    const [, place] = /(?:PLACED|FIXED) (\( \d+ \d+ \))/.exec(entry);
    return `- ${net} + NET ${net} + LAYER metal3 ( -200 -200 ) ( 200 200 ) + PLACED ${inside(place)} N ;`;
  };
  const [, ...size] = /DIEAREA \( 0 0 \) \( (\d+) (\d+) \)/.exec(def);
  const inside = (place) => {
    const [x, y] = place
      .match(/\d+/g)
      .map((at, axis) => Math.min(Math.max(at, 760), size[axis] - 760));
    return `( ${x} ${y} )`;
  };
  return def
    .replace(section("SPECIALNETS"), "")
    .replace(section("VIAS"), "")
    .replace(section("PINS"), (text) => text.replace(/- \S+ \+ NET[^;]*;/g, pin))
    .replace(section("NETS"), shuffled);
}

/** Every straight wire as x1, y1, x2, y2. */
function wiresIn(def) {
  const wires = [];
  for (const [path] of section("NETS")
    .exec(def)[0]
    .matchAll(/(?:ROUTED|NEW) metal.*/g)) {
    let last;
    for (const [, ...words] of path.matchAll(/\( (\S+) (\S+) \)/g)) {
      const point = words.map((word, axis) => (word === "*" ? last[axis] : Number(word)));
      if (last) wires.push([...last, ...point]);
      last = point;
    }
  }
  return wires;
}

/** The sum, over the strips between the middles of rows, of the most horizontal wires side by side. */
function tracksOf(wires, def) {
  const bottoms = [...def.matchAll(/^ROW \S+ \S+ \d+ (\d+)/gm)].map(([, y]) => Number(y));
  const middles = bottoms.map((y) => y + (bottoms[1] - bottoms[0]) / 2);
  const strips = [0, ...middles].map(() => []);
  for (const [x1, y1, x2, y2] of wires) {
    if (y1 !== y2 || x1 === x2) continue;
    const strip = strips[middles.filter((middle) => middle <= y1).length];
    strip.push([Math.min(x1, x2), 1], [Math.max(x1, x2), -1]);
  }
  let tracks = 0;
  for (const ends of strips) {
    let [open, most] = [0, 0];
    for (const [, change] of ends.sort((a, b) => a[0] - b[0] || a[1] - b[1]))
      most = Math.max(most, (open += change));
    tracks += most;
  }
  return tracks;
}

/** `seed` decides the order of the nets. */
export function routeWithQrouter(def, lefs, seed) {
  const script = [
    ...lefs.map((lef) => `read_lef ${lef}`),
    `layers ${LAYERS}`,
    "via stack all",
    "vdd VDD",
    "gnd VSS",
    "read_def unrouted.def",
    "qrouter::standard_route routed.def false",
    "quit",
  ];
  writeFileSync(join(scratch, "unrouted.def"), forQrouter(def, seed));
  writeFileSync(join(scratch, "route.tcl"), `${script.join("\n")}\n`);
  const { output } = timed("qrouter", ["-nog", "-noc", "-v", "0", "-s", "route.tcl"]);
  const routed = readFileSync(join(scratch, "routed.def"), "utf8");
  // It exits with 0 whatever happens, and does not count a net that it cannot start as failed.
  const nets = section("NETS").exec(routed)[0].split(";");
  const open = nets.filter((net) => /\)\s*\(/.test(net) && !net.includes("ROUTED"));
  if (open.length > 0 || !output.includes("Final: No failed routes") || /^Error/m.test(output))
    throw new Error(`qrouter left nets open: ${open.join()}\n${output}`);
  const wires = wiresIn(routed);
  const length = wires.reduce(
    (sum, [x1, y1, x2, y2]) => sum + Math.abs(x1 - x2) + Math.abs(y1 - y2),
    0,
  );
  const unitsPerMicron = Number(/MICRONS (\d+)/.exec(def)[1]);
  return { wireUm: length / unitsPerMicron, tracks: tracksOf(wires, def) };
}
