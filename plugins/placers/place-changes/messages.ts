import { ESTIMATED_SITE } from "scanloom/sdk/layout";
import type { Geometry } from "scanloom/sdk/layout";
import { counted, listSome } from "scanloom/sdk/plugin";
import type { ReportSection } from "scanloom/sdk/report";
import type { LayoutUpdate } from "./update-layout.js";

export function warningsOf(update: LayoutUpdate, geometry: Geometry | undefined): string[] {
  const warnings: string[] = [];
  const about = (names: readonly string[], noun: string, say: (count: string) => string): void => {
    if (names.length > 0) warnings.push(`${say(counted(names.length, noun))}: ${listSome(names)}.`);
  };
  if (!update.geometry && update.addedCells + update.replacedCells > 0) {
    const cause = geometry
      ? "there are no rows to place cells on. Give a DEF with rows and the technology LEF"
      : "cell sizes are unknown. Give the library's LEF files";
    warnings.push(
      `The layout is not legalised: new cells lie on their neighbours, because ${cause}.`,
    );
  }
  if (!geometry?.sites.has(ESTIMATED_SITE)) {
    about(
      update.estimatedMacros,
      "cell type",
      (count) => `Estimated the size of ${count} missing from LEF`,
    );
  }
  about(
    update.unknownMacros,
    "cell type",
    (count) => `Assumed that ${count} missing from LEF fill the row up to the next cell`,
  );
  about(
    update.unplacedCells,
    "cell",
    (count) =>
      `Found no room for ${count}, left UNPLACED; add rows, or leave more sites between fixed cells`,
  );
  about(
    update.unplacedPins,
    "pin",
    (count) => `Found no free spot on a die edge for ${count}, left unplaced`,
  );
  about(
    update.movedFixedCells,
    "FIXED cell",
    (count) => `Moved ${count} that outgrew the room there`,
  );
  about(
    update.cutDrivers,
    "component",
    (count) => `Disconnected the output of ${count} that the netlist lacks, to avoid shorts`,
  );
  about(
    update.newConstantNets,
    "net",
    (count) => `Put pins with a constant value on ${count} without a tie cell`,
  );
  if (update.shiftedCells > 0) {
    warnings.push(
      `Shifted ${counted(update.shiftedCells, "unchanged cell")}, as no gap within reach was wide enough.`,
    );
  }
  const routes = update.brokenRoutes.map(({ net }) => net);
  about(routes, "net", (count) => `Removed the routes of ${count}, to be routed again`);
  return warnings;
}

export function reportSection({ brokenRoutes }: LayoutUpdate): ReportSection {
  return {
    title: "Removed routes",
    text: `The changes broke the routes of ${counted(brokenRoutes.length, "net")}, which layout.def leaves unrouted.`,
    table: {
      columns: ["Net", "Reason"],
      rows: brokenRoutes.map(({ net, reason }) => [net, reason]),
    },
  };
}
