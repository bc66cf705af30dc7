/** Keeps account of all that the files ask for and the run does not do. */
import { groupBy } from "scanloom/sdk/math";
import { listSome } from "scanloom/sdk/plugin";
import type { Place } from "./tcl/errors.js";

/** The commands of SDC and of common timing tools that say nothing of clocks, held inputs or slow paths. */
const UNUSED_COMMANDS = new Set(
  `create_voltage_area group_path set_clock_gating_check set_clock_latency
  set_clock_sense set_clock_transition set_clock_uncertainty set_data_check
  set_dont_touch set_dont_touch_network set_dont_use set_drive set_driving_cell
  set_fanout_load set_fix_hold set_ideal_latency set_ideal_net set_ideal_network
  set_ideal_transition set_input_transition set_level_shifter_strategy set_level_shifter_threshold
  set_load set_logic_dc set_max_area set_max_capacitance set_max_dynamic_power
  set_max_fanout set_max_leakage_power set_max_time_borrow set_max_transition set_min_capacitance
  set_min_delay set_min_pulse_width set_operating_conditions
  set_port_fanout_number set_propagated_clock set_resistance set_sense set_timing_derate set_voltage
  set_wire_load_min_block_size set_wire_load_mode set_wire_load_model set_wire_load_selection_group
  unset_propagated_clock`.split(/\s+/),
);
/** These bear on timing at most, so they must not crowd out the others. */
const LESSER_COMMANDS = ["set_input_delay", "set_output_delay", "puts", "echo"];
const LISTED_LINES = 20;
const LISTED_LESSER_LINES = 5;

type Statement = Place & { readonly name: string };

function withCounts(texts: Iterable<[string, number]>): string[] {
  return [...texts].map(([text, count]) => (count > 1 ? `${text} (${count} times)` : text));
}

export class Omissions {
  private readonly lines = new Map<string, Statement & { reasons: Set<string> }>();
  private readonly unused = new Map<string, number>();

  /** Counts a use of a command that no test depends on, if it is one. */
  passesOver(name: string): boolean {
    if (UNUSED_COMMANDS.has(name)) this.unused.set(name, (this.unused.get(name) ?? 0) + 1);
    return UNUSED_COMMANDS.has(name);
  }

  add(statement: Statement, reason: string): void {
    const key = `${statement.line} ${statement.name} ${statement.file}`;
    if (!this.lines.has(key)) this.lines.set(key, { ...statement, reasons: new Set() });
    this.lines.get(key)!.reasons.add(reason);
  }

  /** The names of the commands that were not carried out in full. */
  names(): string[] {
    return [...this.lines.values()].map(({ name }) => name);
  }

  /** A warning for each file with skipped lines, and one for what `path` has of unused commands. */
  warnings(path: string): string[] {
    const warnings = [...groupBy([...this.lines.values()], ({ file }) => file)].map(
      ([file, lines]) => {
        const listed = (lesser: boolean, most: number): string =>
          listSome(
            lines
              .filter(({ name }) => LESSER_COMMANDS.includes(name) === lesser)
              .map(
                ({ line, name, reasons }) => `line ${line}: ${name} (${listSome([...reasons])})`,
              ),
            most,
          );
        const lists = [listed(false, LISTED_LINES), listed(true, LISTED_LESSER_LINES)];
        return `${file}: the run goes without all or part of ${lists.filter(Boolean).join("; ")}.`;
      },
    );
    if (this.unused.size > 0)
      warnings.push(`${path}: not used: ${withCounts(this.unused).join(", ")}.`);
    return warnings.map((warning) => warning.replace(/\p{Cc}/gu, "?"));
  }
}
