/** The delay and setup tables of Liberty's non-linear delay model. */
import type { InputFile } from "scanloom/sdk/plugin";
import { FALL, RISE, type CellTiming } from "scanloom/sdk/timing";
import { lineAt, nanosecondsOf } from "../source.js";
import { settingsOf, type LibrarySettings } from "./cell.js";
import { Unsupported } from "./function.js";
import { groupsOf, listOf, parseLiberty, type LibertyGroup } from "./liberty-tree.js";
import { expandRange, readPins } from "./pins.js";

type TimingArc = CellTiming["arcs"][number];
/** Undefined where the library gives none. */
type Table = TimingArc["delay"][number];

const DELAYS = ["cell_rise", "cell_fall"];
const SLEWS = ["rise_transition", "fall_transition"];
const CHECKS = ["rise_constraint", "fall_constraint"];
const TIMING_GROUPS = new Set(
  "library cell type pin bus bundle timing lu_table_template"
    .split(" ")
    .concat(DELAYS, SLEWS, CHECKS),
);
const ROW_VARIABLES = ["input_net_transition", "related_pin_transition"];
const LOAD_VARIABLE = "total_output_net_capacitance";
const COLUMN_VARIABLES = [LOAD_VARIABLE, "constrained_pin_transition"];

function numbersOf(texts: readonly string[] = []): number[] {
  return texts.flatMap((text) => text.match(/[^\s,\\]+/g) ?? []).map(Number);
}

/** Undefined for hold and pulse checks, and for the arcs of asynchronous controls. */
function kindOf({ attributes }: LibertyGroup): TimingArc["kind"] | undefined {
  const type = attributes.get("timing_type") ?? "combinational";
  if (/^(setup|recovery)_/.test(type)) return "setup";
  if (type.endsWith("_edge")) return "launch";
  if (type.startsWith("three_state")) return "either";
  if (!type.startsWith("combinational")) return undefined;
  const sense = attributes.get("timing_sense");
  if (sense === "positive_unate") return "positive";
  return sense === "negative_unate" ? "negative" : "either";
}

class TimingReader {
  private readonly templates: Map<string, LibertyGroup>;
  private readonly unitNs: number;
  private readonly settings: LibrarySettings;

  constructor(
    private readonly file: InputFile,
    library: LibertyGroup,
  ) {
    const templates = groupsOf(library, "lu_table_template");
    this.templates = new Map(templates.map((group) => [group.args[0], group]));
    this.unitNs = nanosecondsOf(library.attributes.get("time_unit")) ?? 1;
    this.settings = settingsOf(library);
  }

  cell(cell: LibertyGroup): CellTiming {
    const { types, picofaradsPerUnit } = this.settings;
    const { pins, members } = readPins(cell, [...groupsOf(cell, "type"), ...types]);
    const bitsOf = (name: string): string[] =>
      pins.has(name) ? [name] : (members.get(name) ?? expandRange(name));
    const arcs: TimingArc[] = [];
    const outer = groupsOf(cell, "pin", "bus", "bundle");
    for (const group of outer.flatMap((each) => [each, ...groupsOf(each, "pin")])) {
      const targets = group.args.flatMap(bitsOf);
      for (const timing of groupsOf(group, "timing")) {
        const kind = kindOf(timing);
        if (!kind) continue;
        const tables = (types: string[]): Table[] =>
          types.map((type) => this.table(groupsOf(timing, type)[0], cell));
        const shape = {
          kind,
          clockEdge: timing.attributes.get("timing_type")?.includes("falling") ? FALL : RISE,
          delay: tables(kind === "setup" ? CHECKS : DELAYS),
          slew: tables(SLEWS),
        };
        const related = timing.attributes.get("related_pin");
        const names = related ?? timing.attributes.get("related_bus_pins") ?? "";
        for (const sources of names.split(/\s+/).filter(Boolean).map(bitsOf)) {
          // Two buses of one width are related bit by bit.
          const paired = related !== undefined && sources.length === targets.length;
          targets.forEach((to, bit) => {
            for (const from of paired ? [sources[bit]] : sources) arcs.push({ ...shape, from, to });
          });
        }
      }
    }
    const loadsPf = new Map<string, number[]>();
    for (const { name, attributes } of pins.values()) {
      const loads = ["rise_capacitance", "fall_capacitance"].map(
        (key) => Number(attributes.get(key) ?? attributes.get("capacitance")) * picofaradsPerUnit,
      );
      if (loads.every((load) => load >= 0)) loadsPf.set(name, loads);
    }
    return { arcs, loadsPf };
  }

  /** Of a third dimension, the first entry counts. */
  private table(group: LibertyGroup | undefined, cell: LibertyGroup): Table {
    if (!group) return undefined;
    const template = this.templates.get(group.args[0]);
    const values = numbersOf(listOf(group, "values"));
    let [rows, columns, size] = [{ at: [0], stride: 0 }, { at: [0], stride: 0 }, 1];
    let ascending = true;
    for (const dimension of [3, 2, 1]) {
      const variable = template?.attributes.get(`variable_${dimension}`);
      if (!template || !variable) continue;
      const index = `index_${dimension}`;
      const scale = variable === LOAD_VARIABLE ? this.settings.picofaradsPerUnit : this.unitNs;
      const at = numbersOf(listOf(group, index) ?? listOf(template, index)).map((x) => x * scale);
      if (ROW_VARIABLES.includes(variable)) rows = { at, stride: size };
      if (COLUMN_VARIABLES.includes(variable)) columns = { at, stride: size };
      ascending &&= at.every((value, place) => value > (at[place - 1] ?? -Infinity));
      size *= at.length;
    }
    if (size === 0 || values.length !== size || !ascending || !values.every(Number.isFinite)) {
      const message = `a \`${group.type}\` table of ${cell.args[0]} does not fit its template \`${group.args[0]}\`.`;
      const hint = "Give it ascending indexes, and one number for each of their combinations.";
      throw this.file.error(
        "liberty-table",
        message,
        lineAt(this.file.bytes(), group.offset),
        hint,
      );
    }
    const valueAt = (row: number, column: number): number =>
      values[row * rows.stride + column * columns.stride] * this.unitNs;
    return {
      rows: rows.at,
      columns: columns.at,
      values: rows.at.flatMap((_, row) => columns.at.map((_, column) => valueAt(row, column))),
    };
  }
}

/** Reads the files again when first asked, and a cell's tables when it is asked for. */
export function timingSource(
  files: readonly InputFile[],
): (name: string) => CellTiming | undefined {
  let cells: Map<string, [TimingReader, LibertyGroup]> | undefined;
  return (name) => {
    if (!cells) {
      cells = new Map();
      for (const file of files) {
        for (const library of parseLiberty(file, (type) => TIMING_GROUPS.has(type))) {
          const reader = new TimingReader(file, library);
          for (const cell of groupsOf(library, "cell"))
            if (!cells.has(cell.args[0])) cells.set(cell.args[0], [reader, cell]);
        }
      }
    }
    const found = cells.get(name);
    try {
      return found?.[0].cell(found[1]);
    } catch (error) {
      if (error instanceof Unsupported) return undefined;
      throw error;
    }
  };
}
