import { modesOf } from "scanloom/sdk/atpg";
import { groupBy, sumOf } from "scanloom/sdk/math";
import { definePlugin, listSome } from "scanloom/sdk/plugin";
import { chipPinsOf } from "scanloom/sdk/test";
import { commonDuties, dutiesIn, type Duty } from "./duties.js";

const LISTED_PINS = 6;

function inWords(duties: readonly Duty[]): string {
  const pinsOf = (own: readonly Duty[]): string =>
    listSome(
      own.map(({ pin }) => pin),
      LISTED_PINS,
    );
  return [...groupBy(duties, ({ how }) => how)]
    .map(([how, own]) => `${pinsOf(own)}: ${how}`)
    .join("; ");
}

export default definePlugin({
  name: "describe-pins",
  kind: "exporter",
  summary:
    "Say in the report, and for several modes or shared pins in the summary, how a tester drives each pin.",
  needs: ["netlist", "architecture"],
  uses: ["modes"],
  run(context) {
    const [netlist, design] = [context.get("netlist"), context.get("architecture")];
    const modes = modesOf(context);
    if (design.cells.length === 0 && modes.every(({ script }) => !script)) return;
    const common = commonDuties(netlist, design, modes);
    const own = modes.map((mode) => [mode.name, dutiesIn(design, mode, modes)] as const);
    const { uses, setup, clockTrees } = chipPinsOf(design.protocol);
    const cycles = sumOf(setup, ({ repeat }) => repeat);
    const opening =
      cycles > 0 ? `The ${cycles} cycles of the set-up come first, in every mode. ` : "";
    const rows = [["all", common] as const, ...own].flatMap(([mode, duties]) =>
      duties.map(({ pin, how }) => [mode, pin, how, uses.get(pin)?.shared ? "yes" : ""]),
    );
    context.hooks.report.tap("describe-pins", (sections) => {
      sections.push({
        title: "Pins",
        text: `${opening}A tester or a board must serve these pins. Every other input takes the values of vectors.txt.`,
        table: { columns: ["Mode", "Pin", "How", "Shared with normal operation"], rows },
      });
    });
    const isShared = [...uses.values()].some(({ shared }) => shared);
    if (modes.length === 1 && cycles === 0 && !isShared && !clockTrees) return;
    const { note } = context.hooks;
    note.call(
      `Pins      ${cycles > 0 ? `after ${cycles} cycles of set-up, ` : ""}${inWords(common)}`,
    );
    for (const [name, duties] of own) note.call(`Mode      ${name} - ${inWords(duties)}`);
  },
});
