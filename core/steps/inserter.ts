/** What the plugins that insert scan paths share. */
import type { StepContext } from "../engine/plugin.js";
import type { Insertion } from "../hardware/insert-chains.js";
import { PORT_OPTIONS } from "../hardware/port-names.js";
import { SCAN_CELLS_OPTION } from "../hardware/swap-cells.js";
import { chainMetrics } from "../model/architecture.js";
import type { Library } from "../model/library.js";
import type { Mode } from "../model/modes.js";
import type { Netlist } from "../model/netlist.js";
import type { Protocol } from "../model/test-rules.js";
import { optionsOf, portOption } from "../options.js";
import { fitsBetweenFixed } from "../physical/placement/floor.js";

/** The options that every inserter of scan paths has. */
export const INSERTER_OPTIONS = optionsOf({
  scanEnable: portOption("scan_enable", "The port that is 1 during shift."),
  ...PORT_OPTIONS,
  scanCells: SCAN_CELLS_OPTION,
});

/** Builds a plan into the step's design with `insert`, and reports that. New modes come first. */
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
  const fits = fitsBetweenFixed(netlist, context.find("layout"), context.find("geometry"));
  const { warnings, ...made } = insert(netlist, library, protocol, plan, { ...options, fits });
  for (const warning of warnings) context.warn(warning);
  context.metrics(chainMetrics(made.architecture));
  return { ...made, modes: made.modes?.concat(context.find("modes") ?? []) };
}
