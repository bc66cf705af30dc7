import type { DataPath } from "../../model/data-path.js";
import { derived } from "../../model/netlist.js";
import { logicModelOf } from "../circuit/logic-model.js";
import { shiftModeOf } from "../circuit/mode.js";
import type { Mode } from "../circuit/mode.js";

/** What the design's logic reduces to under the ports that are held during the self-test. */
export const testModeOf = derived(
  ({ netlist, protocol }: Pick<DataPath, "netlist" | "protocol">): Mode =>
    shiftModeOf(logicModelOf(netlist), protocol),
);
