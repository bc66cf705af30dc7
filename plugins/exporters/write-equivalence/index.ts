import { cellOf, pathParts, type Cell, type Library, type Netlist } from "scanloom/sdk/netlist";
import { definePlugin, listSome, optionsOf } from "scanloom/sdk/plugin";
import { FLATTEN_OPTION, flattened } from "../flatten.js";
import { testOffOf, type TestOff } from "../test-off.js";
import { netlistText } from "../write-netlist/verilog.js";
import { BLACK_BOXES, proofModel } from "./cells.js";
import { sideText, uncomparedOutputs, withIdleDrivers } from "./sides.js";

const MODE_OFF = "scanloom_test_mode_off";

/** The whole library, so that the proof also takes a netlist in which layout has resized cells. */
function* modelsText(
  designs: readonly Netlist[],
  library: Library | undefined,
  { modePin }: TestOff,
): Generator<string> {
  const offered = [...(library?.cells.values() ?? [])].filter(({ unsupported }) => !unsupported);
  const cells = new Map<string, Cell>(
    [...offered, ...designs.flatMap((design) => design.cells)].map((cell) => [cell.name, cell]),
  );
  yield BLACK_BOXES;
  for (const cell of cells.values()) yield `\n${proofModel(cell)}`;
  if (modePin)
    yield `\n${proofModel({ ...cellOf(designs[0], modePin.instance), name: MODE_OFF }, modePin.pin)}`;
}

function scriptText(
  netlist: Netlist,
  { ports, modePin }: TestOff,
  skipped: ReadonlySet<string>,
): string {
  const path =
    modePin &&
    pathParts(
      netlist,
      netlist.instanceScope[modePin.instance],
      netlist.instanceName[modePin.instance],
    );
  const held = [
    ...[...ports].map(([port, level]) => `${port}=${level}`),
    ...(path ? [`${path.join("/")}/${modePin.pin}=0`] : []),
  ];
  // A character that Yosys would take for syntax is matched by a wildcard.
  const cut = (side: string): string[] =>
    path
      ? [
          `select -assert-count 1 ${side}/c:chip.${path.join(".").replace(/[^\w.]/g, "?")}`,
          `chtype -set ${MODE_OFF} ${side}/c:chip.${path.join(".").replace(/[^\w.]/g, "?")}`,
        ]
      : [];
  const sideLines = (side: string, file: string): string[] => [
    `read_verilog ${file} equivalence/${side}.v`,
    `hierarchy -top ${side}`,
    "flatten",
    ...cut(side),
    "read_verilog -noblackbox equivalence/cells.v",
    `hierarchy -check -top ${side}`,
    "flatten",
    "simplemap",
    "setundef -undriven -zero",
    "opt_expr -keepdc",
    "opt_clean -purge",
    "rename -hide w:*",
    `design -stash ${side}`,
    "",
  ];
  return [
    "# Proves that netlist.v does what the given design does while the test is off: every output, and",
    "# the clock, data, set and reset of every stored bit, is the same function in both.",
    "# Run it in this folder: yosys -q -s equivalence.ys",
    `# Held: ${held.join(" ") || "nothing"}`,
    ...(skipped.size > 0
      ? [`# Not compared, since normal operation does not use them: ${listSome([...skipped], 40)}`]
      : []),
    "",
    ...sideLines("scanloom_before", "equivalence/original.v"),
    ...sideLines("scanloom_after", "netlist.v"),
    "design -load scanloom_before",
    "design -copy-from scanloom_after scanloom_after",
    "equiv_make scanloom_before scanloom_after proof",
    "hierarchy -top proof",
    "opt_merge",
    "opt_clean",
    "equiv_simple",
    "equiv_status -assert",
    "",
  ].join("\n");
}

export default definePlugin({
  name: "write-equivalence",
  kind: "exporter",
  summary: "Write a Yosys script that proves the design unchanged while the test is off.",
  options: optionsOf({ flatten: FLATTEN_OPTION }),
  needs: ["netlist", "original", "architecture"],
  needsFiles: ["netlist.v"],
  writes: ["equivalence.ys"],
  async run(context, { flatten }) {
    const [given, changed, architecture] = [
      context.get("original"),
      context.get("netlist"),
      context.get("architecture"),
    ];
    const off = testOffOf(changed, architecture, given);
    const skipped = uncomparedOutputs(given, architecture);
    const [original, netlist] = [withIdleDrivers(given, changed), changed].map((each) =>
      flatten ? flattened(each) : each,
    );
    await context.write("equivalence.ys", scriptText(netlist, off, skipped));
    await context.write("equivalence/original.v", netlistText(original));
    await context.write(
      "equivalence/cells.v",
      modelsText([original, netlist], context.find("library"), off),
    );
    for (const [side, design] of [
      ["scanloom_before", original],
      ["scanloom_after", netlist],
    ] as const)
      await context.write(`equivalence/${side}.v`, sideText(side, design, original, off, skipped));
  },
});
