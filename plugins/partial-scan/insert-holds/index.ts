import { logicAtIdle, logicModelOf } from "scanloom/sdk/circuit";
import { HardwareMaker, standInWarning, TestPorts } from "scanloom/sdk/hardware";
import { ONE, X } from "scanloom/sdk/netlist";
import { definePlugin, DftError, optionsOf, portOption } from "scanloom/sdk/plugin";
import { clockPinsOf, freezesInShift } from "../frames/frame-maker.js";

export default definePlugin({
  name: "insert-holds",
  kind: "inserter",
  summary: "Gate the clocks so that scanned and unscanned flip-flops can stand still in turn.",
  options: optionsOf({
    scanHold: portOption(
      "scan_hold",
      "The port that is 1 while scan flip-flops hold; added if need be.",
    ),
  }),
  needs: ["netlist", "library", "architecture", "partialScan"],
  provides: ["netlist", "architecture"],
  run(context, options) {
    const [original, architecture] = [context.get("netlist"), context.get("architecture")];
    const partial = context.get("partialScan");
    const { protocol } = architecture;
    const scanned = architecture.cells.filter(({ kind }) => kind !== "lockup");
    const waits = partial.test !== "sequential" && partial.depth > 0;
    const holding = scanned.filter(({ instance }) => waits && !partial.latency?.has(instance));
    const frozen = freezesInShift(partial) && scanned.length > 0 ? partial.running : [];
    const maker = new HardwareMaker(original, context.get("library"));
    const ports = new TestPorts(original, maker, protocol);
    const logic = logicModelOf(original);
    const idle = logicAtIdle(logic, protocol).values;

    /**
     * The tester changes ports only between pulses, so a plain gate on each clock net cannot
     * glitch. It is shut at the net's idle level.
     */
    function stopWhile(control: number, instances: Iterable<number>): void {
      const gated = new Map<number, number>();
      for (const instance of instances) {
        for (const pin of clockPinsOf(maker.editor.cellOf(instance))) {
          const net = maker.editor.netOf(instance, pin);
          const level = idle[logic.netGate[net]];
          if (level === X) continue;
          if (!gated.has(net)) {
            const shut = maker.atLevel(control, level, -1);
            gated.set(net, maker.gate(level === ONE ? "or" : "and", net, shut, instance));
          }
          maker.editor.connect(instance, pin, gated.get(net)!);
        }
      }
    }

    const scanHold = holding.length > 0 ? ports.control(options.scanHold, "scanHold") : undefined;
    if (scanHold && (protocol.enablingVector?.has(scanHold) || partial.loadEnables.has(scanHold))) {
      const message = `\`${options.scanHold}\` cannot serve as \`scanHold\`: the test needs it to steer the design's own logic.`;
      throw new DftError("port-in-use", { message, hint: "Give `scanHold` another name." });
    }
    if (scanHold)
      stopWhile(ports.acting(scanHold), new Set(holding.map(({ instance }) => instance)));
    if (frozen.length > 0) stopWhile(ports.scanEnable(""), frozen);
    // HOLD registers keep their values through a shift, which the test of their holding needs.
    const keeping = [...partial.loadEnables].map(([port, level]) => [port, level ? 0 : 1] as const);
    const enablingVector = keeping.length > 0 ? new Map(keeping) : protocol.enablingVector;
    const netlist = maker.editor.finish();
    const warning = standInWarning(maker);
    if (warning) context.warn(warning);
    context.metrics({ heldScanFlipFlops: holding.length });
    return {
      netlist,
      architecture: { ...architecture, protocol: { ...ports.protocol, scanHold, enablingVector } },
    };
  },
});
