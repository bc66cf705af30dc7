import { PORT_OPTIONS } from "scanloom/sdk/hardware";
import {
  counted,
  definePlugin,
  DftError,
  listSome,
  optionsOf,
  wildcardMatcher,
} from "scanloom/sdk/plugin";
import { chainsOf } from "scanloom/sdk/test";
import { limitsOf } from "./limits.js";
import { ChainOpener } from "./open.js";

export default definePlugin({
  name: "open-chains",
  kind: "chainer",
  summary: "Select the cells of the existing chains, and find which of them may change places.",
  options: optionsOf({
    scanOut: {
      ...PORT_OPTIONS.scanOut,
      description: "The outputs that serve only as scan outputs; `#`, `*` and `?` are wildcards.",
    },
  }),
  needs: ["netlist", "rules", "architecture"],
  provides: ["selection"],
  decides: ["choice of flip-flops"],
  run(context, { scanOut }) {
    const netlist = context.get("netlist");
    const architecture = context.get("architecture");
    if (architecture.outputs.length === 0) {
      throw new DftError("no-chains", {
        message: "the design has no scan chain to reorder.",
        hint: "Name its `scanEnable` and `hold` its test inputs, or use the `scan` recipe.",
      });
    }
    const stubs = context.find("scanStubs");
    const isNamed = wildcardMatcher(
      scanOut.flatMap((name) => [name.replace("#", "*"), `${name}_*`]),
    );
    const { storage } = context.get("rules");
    const excluded = new Set(
      storage
        .filter(({ kind, reason }) => kind === "flip-flop" && reason)
        .map(({ instance }) => instance),
    );
    const opener = new ChainOpener(netlist, architecture, {
      limits: stubs && limitsOf(netlist, architecture, stubs),
      isDedicated: ({ label }) => isNamed(label),
      isExcluded: (instance) => excluded.has(instance),
    });
    const chains = chainsOf(architecture).map((chain) => opener.open(chain));

    const shared = stubs ? [] : chains.filter(({ exit }) => !exit).map((chain) => chain.scanOut);
    if (shared.length > 0) {
      context.warn(
        `the last cell stays on ${counted(shared.length, "output")} that may also be functional: ${listSome(shared)}. Name pure scan outputs in \`scanOut\`.`,
      );
    }
    const runs = chains.flatMap((chain) => chain.runs);
    if (new Set(runs.map((run) => run.pool)).size === runs.length) {
      context.warn(`no cell may change places${stubs ? ": SCANCHAINS leaves none free" : ""}.`);
    }
    const elements = runs.flatMap((run) => run.elements).sort((a, b) => a.instance - b.instance);
    return { selection: { elements, unscanned: [], chains } };
  },
});
