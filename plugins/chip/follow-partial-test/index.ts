import { findInstance } from "scanloom/sdk/netlist";
import { definePlugin, quoted } from "scanloom/sdk/plugin";
import { descriptionOf, misfit } from "../description.js";
import { followTest } from "../following/compare.js";

export default definePlugin({
  name: "follow-partial-test",
  kind: "checker",
  summary:
    "As `follow-test`, for a design with partial scan: also find how its unscanned flip-flops are tested.",
  needs: ["netlist", "rules", "knownProtocol"],
  provides: ["architecture", "partialScan"],
  run(context) {
    const [test, file] = descriptionOf(context);
    if (!test.partialScan)
      throw file.error(
        "bad-test",
        "it describes no partial scan.",
        undefined,
        "Use `follow-test`.",
      );
    const { selects, latency, ...stored } = test.partialScan;
    function instanceOf(path: string): number {
      const instance = findInstance(context.get("netlist"), path);
      if (instance === undefined) throw misfit(file, `flip-flop ${quoted(path)}`);
      return instance;
    }
    const partialScan = {
      ...stored,
      running: stored.running.map(instanceOf),
      holdRegisters: stored.holdRegisters.map(instanceOf),
      loadEnables: new Map(Object.entries(stored.loadEnables)),
      iPaths: selects && { selects: new Map(Object.entries(selects)), plan: [] },
      latency:
        latency &&
        new Map(Object.entries(latency).map(([path, clocks]) => [instanceOf(path), clocks])),
    };
    return { architecture: followTest(context).architecture, partialScan };
  },
});
