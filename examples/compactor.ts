/** A layer: all scan outputs are folded into one by an XOR tree, which saves their pins. */
import { HardwareMaker, TestPorts } from "scanloom/sdk/hardware";
import { portOf } from "scanloom/sdk/netlist";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { chainsOf, defineLayers, withLayer, type Access } from "scanloom/sdk/test";

declare module "scanloom/sdk/test" {
  interface Layers {
    compactor: { readonly port: string };
  }
}

/** In each cycle the tester sees one value: the sum of what leaves all chains in that cycle. */
const ACCESS: Access = {
  aliasesOnly: true,
  view({ loads, unloads }) {
    const cycles = Math.max(...unloads.map(({ length }) => length));
    const sums = Array.from({ length: cycles }, (_, cycle) => ({
      columns: unloads.flatMap((chain) => chain[cycle]?.columns ?? []),
    }));
    return { loads, unloads: [sums] };
  },
};

export default definePlugin({
  name: "insert-compactor",
  kind: "inserter",
  summary: "Replace the scan outputs by their exclusive or.",
  options: optionsOf({ port: { type: "string", default: "compacted_out" } }),
  needs: ["netlist", "library", "architecture"],
  uses: ["modes"],
  provides: ["netlist", "architecture", "modes"],
  // Steps that must see each cell by itself refuse this trait, before any work starts.
  traits: ["compression"],
  refuses: {
    compression: "needs a port for each chain",
    "sub-chains": "needs a port for each chain",
  },
  apply: defineLayers({ compactor: () => ACCESS }),

  run(context, options) {
    const [netlist, plain] = [context.get("netlist"), context.get("architecture")];
    const scanOuts = chainsOf(plain).map(({ scanOut }) => portOf(netlist, scanOut));
    if (scanOuts.length === 0 || !scanOuts.every(({ name }) => name.startsWith("scan_out"))) {
      throw new DftError("no-scan-outputs", {
        message: "the compactor needs chains that end at ports of their own.",
        hint: "Leave `scanOut` at its default.",
      });
    }

    const maker = new HardwareMaker(netlist, context.get("library"));
    const sum = maker.xor(...scanOuts.map(({ net }) => net));
    const port = new TestPorts(netlist, maker, plain.protocol).add(
      options.port,
      "output",
      "port",
      sum,
    );
    for (const { name } of scanOuts) maker.editor.removePort(name);

    const outputs = plain.outputs.map((output) => ({ ...output, port, through: "xor" as const }));
    return {
      netlist: maker.editor.finish(),
      architecture: { ...plain, outputs, fixedOrder: true },
      modes: withLayer(plain, context.find("modes"), { kind: "compactor", port }),
    };
  },
});
