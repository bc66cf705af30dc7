import type { LayoutNet, LayoutPin, PlacedDesign } from "scanloom/sdk/layout";
import { counted, listSome } from "scanloom/sdk/plugin";
import type { ReportSection } from "scanloom/sdk/report";
import { countOf, isConstant, MOVED } from "../placement/net-changes.js";
import type { BrokenRoute, MatchedNets } from "../placement/net-changes.js";
import { ESTIMATED_SITE } from "../placement/placer.js";
import type { PlacedCells } from "./components.js";

export function warningsOf(
  { layout: old, geometry }: PlacedDesign,
  cells: PlacedCells,
  newPins: readonly LayoutPin[],
  { nets, cutDrivers, brokenRoutes }: MatchedNets,
): string[] {
  const warnings: string[] = [];
  /** The count of the names takes the place of the `#` in the text. */
  const about = (names: readonly string[], noun: string, text: string): void => {
    if (names.length > 0)
      warnings.push(`${text.replace("#", counted(names.length, noun))}: ${listSome(names)}.`);
  };
  const namesOf = (indexes: number[]): string[] => indexes.map((at) => cells.components[at].name);

  const changed = cells.components.filter(({ macro }, at) => macro !== old.components[at]?.macro);
  if (!cells.geometry && changed.length > 0) {
    const cause = geometry
      ? "there are no rows to place cells on. Give a DEF with rows and the technology LEF"
      : "cell sizes are unknown. Give the library's LEF files";
    warnings.push(
      `The layout is not legalised: new cells lie on their neighbours, because ${cause}.`,
    );
  }
  if (!geometry?.sites.has(ESTIMATED_SITE)) {
    const estimated = [...new Set(changed.map(({ macro }) => macro))].filter(
      (macro) => cells.geometry?.macros.has(macro) && !geometry?.macros.has(macro),
    );
    about(estimated, "cell type", "Estimated the size of # missing from LEF");
  }
  about(
    [...cells.unknownMacros],
    "cell type",
    "Assumed that # missing from LEF fill the row up to the next cell",
  );
  about(
    namesOf(cells.homeless),
    "cell",
    "Found no room for #, left UNPLACED; add rows, or leave more sites between fixed cells",
  );
  const unplacedPins = newPins.filter(({ position }) => !position).map(({ name }) => name);
  about(unplacedPins, "pin", "Found no free spot on a die edge for #, left unplaced");
  about(namesOf(cells.movedFixed), "FIXED cell", "Moved # that outgrew the room there");
  about(
    cutDrivers,
    "component",
    "Disconnected the output of # that the netlist lacks, to avoid shorts",
  );
  const oldTies = new Set(constantNames(old.nets));
  const newTies = constantNames(nets).filter((name) => !oldTies.has(name));
  about(newTies, "net", "Put pins with a constant value on # without a tie cell");
  const shifted = countOf(cells.fate, MOVED);
  if (shifted > 0) {
    warnings.push(
      `Shifted ${counted(shifted, "unchanged cell")}, as no gap within reach was wide enough.`,
    );
  }
  const routes = brokenRoutes.map(({ net }) => net);
  about(routes, "net", "Removed the routes of #, to be routed again");
  return warnings;
}

function constantNames(nets: readonly LayoutNet[]): string[] {
  return nets.filter(({ net }) => isConstant(net)).map(({ name }) => name);
}

export function reportSection(brokenRoutes: readonly BrokenRoute[]): ReportSection {
  return {
    title: "Removed routes",
    text: `The changes broke the routes of ${counted(brokenRoutes.length, "net")}, which layout.def leaves unrouted.`,
    table: {
      columns: ["Net", "Reason"],
      rows: brokenRoutes.map(({ net, reason }) => [net, reason]),
    },
  };
}
