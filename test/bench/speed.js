/** CPU time on one thread: against `--peer release=PATH`, a built checkout; of each method against `scan`; and against depth. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../dist/core/package-root.js";
import { benchFile, filesIn, printHeader, printRow, scanloom, scratch } from "./support/measure.js";

function xorRow(length) {
  const lines = [`OUTPUT(x${length})`, "INPUT(x0)"];
  for (let at = 1; at <= length; at++)
    lines.push(`INPUT(i${at})`, `x${at} = XOR(x${at - 1}, i${at})`);
  writeFileSync(join(scratch, `row${length}.bench`), lines.join("\n"));
  return join(scratch, `row${length}.bench`);
}

export default function speed({ data, peers }) {
  const only = new RegExp(process.env.ONLY ?? "");
  const block = (name) => [
    ...filesIn(data, "pdk/nangate45", /^Nangate.*\.lib/),
    ...filesIn(data, `designs/nangate45/${name}`, /\.v/),
  ];
  const s38417 = [benchFile(data, "s38417")];
  const released = (recipe, files) => [
    [recipe, files],
    [recipe, files, peers.release],
  ];
  const pairs = {
    ...(peers.release && {
      "`atpg` on s27, against the release": released("atpg", [benchFile(data, "s27")]),
      "`scan` on aes, against the release": released("scan", block("aes")),
      "`scan` on ibex, against the release": released("scan", block("ibex")),
      "`compare` on s5378, against the release": released("compare", [benchFile(data, "s5378")]),
    }),
    "40,000 XOR gates in a row, against 4,000": [40_000, 4000].map((length) => [
      "atpg",
      [xorRow(length)],
    ]),
  };
  for (const method of ["illinois", "scan-forest", "parity-scan", "overlap"])
    pairs[`\`${method}\` on s38417, against \`scan\``] = [method, "scan"].map((each) => [
      each,
      s38417,
    ]);

  /** A short run is repeated, and the least time counts. */
  function measure([recipe, files, checkout = packagePath()]) {
    const run = () => scanloom(recipe, files, {}, 1, checkout);
    const first = run();
    const others = first.cpu < 1 ? [run(), run(), run(), run()] : [];
    return { ...first, cpu: Math.min(first.cpu, ...others.map(({ cpu }) => cpu)) };
  }
  printHeader("Run", "Patterns", "The other's", "CPU s", "The other's", "Ratio");
  for (const [name, pair] of Object.entries(pairs).filter(([name]) => only.test(name))) {
    const [ours, other] = pair.map(measure);
    const times = [ours.cpu, other.cpu, ours.cpu / other.cpu].map((value) => value.toFixed(2));
    printRow(name, ours.patterns, other.patterns, ...times);
  }
}
