import { logicInShift, logicModelOf } from "scanloom/sdk/circuit";
import type { HeldLogic } from "scanloom/sdk/circuit";
import { derived } from "scanloom/sdk/netlist";
import type { DataPath } from "./data-path.js";

/** What the design's logic reduces to under the ports that are held during the self-test. */
export const logicInTest = derived(
  ({ netlist, protocol }: Pick<DataPath, "netlist" | "protocol">): HeldLogic =>
    logicInShift(logicModelOf(netlist), protocol),
);
