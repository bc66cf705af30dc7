import { groupBy, sumOf } from "scanloom/sdk/math";
import { cellOf, instanceCount, type Cell, type Netlist } from "scanloom/sdk/netlist";
import { counted, definePlugin, DftError, listSome, optionsOf } from "scanloom/sdk/plugin";
import { FAULT_MODEL_STEP, withFaultModels } from "scanloom/sdk/test";
import type { CellEntry, CellTable } from "../cell-table.js";
import { inputsOf, isCombinational } from "../rows.js";
import { MAXIMUM_ENUMERATED_INPUTS, opensModel, shortsModel, treatmentOf } from "./effects.js";

/** The number of instances of each logic cell. */
type Usage = ReadonlyMap<Cell, number>;

const REMEDY = "Give the library's SPICE or CDL files, or set `cellTable`.";

function usageOf(netlist: Netlist): Usage {
  const usage = new Map<Cell, number>();
  for (let instance = 0; instance < instanceCount(netlist); instance++) {
    const cell = cellOf(netlist, instance);
    if (cell.kind === "logic") usage.set(cell, (usage.get(cell) ?? 0) + 1);
  }
  return usage;
}

/** Names the gates that have no table, and says what they get instead. */
function fallBackWarning(
  usage: Usage,
  table: CellTable | undefined,
  isStatic: boolean,
): string | undefined {
  const gates = [...usage.keys()].filter(
    (cell) =>
      isCombinational(cell) && inputsOf(cell).length > 0 && treatmentOf(cell, table) !== "table",
  );
  if (gates.length === 0) return undefined;
  const wide = gates.some((cell) => treatmentOf(cell, table) === "pins")
    ? `, or stuck-at faults on its pins above ${MAXIMUM_ENUMERATED_INPUTS} inputs`
    : "";
  const instead = isStatic ? `a fault for every combination of its inputs${wide}` : "no fault";
  if (!table) return `The cells' transistors are not known, so each gate has ${instead}. ${REMEDY}`;
  const byReason = groupBy(
    gates.map(({ name }) => name).sort(),
    (name) => table.skipped.get(name) ?? "no netlist or table gives its shorts",
  );
  const reasons = [...byReason].map(([reason, names]) => `${listSome(names)} (${reason})`);
  return `The defects of ${counted(gates.length, "cell")} are not known, so each has ${instead}: ${listSome(reasons, 10)}.`;
}

function metricsOf(usage: Usage, table?: CellTable): Record<string, number> {
  const total = (each: (cell: Cell) => number): number =>
    sumOf([...usage], ([cell, instances]) => instances * each(cell));
  const defects = (count: (entry: CellEntry) => number): number =>
    total(({ name }) => (table?.cells.has(name) ? count(table.cells.get(name)!) : 0));
  return {
    cellsByTable: total((cell) => Number(treatmentOf(cell, table) === "table")),
    cellsByRows: total((cell) => Number(treatmentOf(cell, table) === "rows")),
    cellsByPins: total((cell) => Number(treatmentOf(cell, table) === "pins")),
    sureDefects: defects(({ shorts, opens }) =>
      sumOf([...shorts, ...opens], (fault) => fault.defects.length),
    ),
    unsureDefects: defects(({ unsure }) => unsure.length),
  };
}

export default definePlugin({
  ...FAULT_MODEL_STEP,
  name: "faults-cell-aware",
  summary: "Test for short and open transistors inside the cells.",
  options: optionsOf({
    cellDefects: {
      enum: ["all", "shorts", "opens"],
      default: "all",
      description: "The defects of a cell-aware test. Opens need two patterns, at speed.",
    },
  }),
  needs: ["netlist"],
  uses: ["cellTable"],
  traits: ({ cellDefects }) =>
    cellDefects === "shorts" ? ["conditional faults"] : ["conditional faults", "at-speed faults"],
  run(context, { cellDefects }) {
    const table = context.find("cellTable");
    const usage = usageOf(context.get("netlist"));
    const models = cellDefects === "opens" ? [] : [shortsModel(table)];
    const hasOpens = [...usage.keys()].some(({ name }) => table?.cells.get(name)?.opens.length);
    const noOpens = "no cell of the design has an open that a pair of patterns is known to show.";
    if (cellDefects !== "shorts" && table && hasOpens) models.push(opensModel(table));
    else if (cellDefects === "opens")
      throw new DftError("no-cell-opens", {
        message: noOpens,
        hint: table ? "Set `cellDefects=shorts`." : REMEDY,
      });
    else if (cellDefects === "all")
      context.hooks.note.call(`Cells     \`cell-opens\` is left out: ${noOpens}`);

    const warning = fallBackWarning(usage, table, cellDefects !== "opens");
    if (warning) context.warn(warning);
    const metrics = metricsOf(usage, table);
    context.metrics(metrics);
    if (table)
      context.hooks.note.call(
        `Cells     ${metrics.sureDefects} shorts and opens are counted; ${metrics.unsureDefects} have no sure effect, and are not`,
      );
    return withFaultModels(context, models);
  },
});
