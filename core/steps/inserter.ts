/** What the plugins that insert scan paths share. */
import { optionsOf } from "../engine/options.js";
import type { StepContext } from "../engine/plugin.js";
import type { Insertion, InsertOptions } from "../hardware/insert-chains.js";
import { PORT_OPTIONS } from "../hardware/port-names.js";
import { SCAN_CELLS_OPTION } from "../hardware/swap-cells.js";
import { chainMetrics } from "../model/architecture.js";
import type { Library } from "../model/library.js";
import type { Mode } from "../model/modes.js";
import type { Netlist } from "../model/netlist.js";
import type { Protocol } from "../model/test-rules.js";
import { fitsBetweenFixed } from "../physical/placement/floor.js";

/** The options that every inserter of scan paths has. */
export const INSERTER_OPTIONS = optionsOf({
  scanEnable: {
    type: "string",
    default: "scan_enable",
    description: "The port that is 1 during shift.",
  },
  ...PORT_OPTIONS,
  scanCells: SCAN_CELLS_OPTION,
});

/** The options, with the test of whether the layout has room for a cell. */
export function withFit<Options>(
  context: StepContext<"netlist">,
  options: Options,
): Options & Pick<InsertOptions, "fits"> {
  const netlist = context.get("netlist");
  const fits = fitsBetweenFixed(netlist, context.find("layout"), context.find("geometry"));
  return { ...options, fits };
}

/** Gives the warnings and metrics of an insertion, and returns its artifacts. */
export function reportInsertion<Made extends Insertion>(
  context: StepContext<"netlist">,
  { warnings, ...artifacts }: Made,
): Omit<Made, "warnings"> {
  for (const warning of warnings) context.warn(warning);
  context.metrics(chainMetrics(artifacts.architecture));
  return artifacts;
}

/** Builds a plan into the step's design with `insert`, whose modes come before those that it has, and reports the insertion. */
export function insertPlan<Plan, Options, Made extends Insertion & { modes?: readonly Mode[] }>(
  context: StepContext<"netlist" | "library" | "rules">,
  insert: (
    netlist: Netlist,
    library: Library,
    protocol: Protocol,
    plan: Plan,
    options: Options,
  ) => Made,
  plan: Plan,
  options: Options,
): Omit<Made, "warnings"> {
  const { protocol } = context.get("rules");
  const [netlist, library] = [context.get("netlist"), context.get("library")];
  const made = insert(netlist, library, protocol, plan, withFit(context, options));
  const modes = made.modes?.concat(context.find("modes") ?? []);
  return reportInsertion(context, { ...made, modes });
}
