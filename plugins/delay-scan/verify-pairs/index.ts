import { bitIndex, logicModelOf, withSetup, type LogicModel } from "scanloom/sdk/circuit";
import { portOf } from "scanloom/sdk/netlist";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";
import { CycleSimulator } from "scanloom/sdk/simulation";
import { expandProgram } from "scanloom/sdk/test";
import type { DelayTest, StateBit } from "../delay-tests.js";
import { finalValue } from "../robust.js";

const QUICK_PATTERNS = 3;

/** The gates and values that a test needs just before its launch (0) or its capture (1). */
function expectedOf(logic: LogicModel, { path, pair }: DelayTest, frame: number): number[][] {
  if (path)
    return path.nodes.map((node) => [logic.netGate[node >> 1], finalValue(node) ^ frame ^ 1]);
  const bitGate = ({ instance, state }: StateBit): number =>
    logic.bits[bitIndex(logic, instance, state)].output;
  const portGate = (port: string): number => logic.ports[portOf(logic.netlist, port).index].input;
  return [
    ...(frame ? pair!.second : pair!.first).map((bit) => [bitGate(bit), bit.value]),
    ...Array.from(pair!.ports, ([port, value]) => [portGate(port), value]),
  ];
}

export default definePlugin({
  name: "verify-pairs",
  kind: "verifier",
  summary: "Run the program, and check that it launches each path-delay test counted as covered.",
  options: optionsOf({
    level: {
      enum: ["quick", "full", "faults", "icarus"],
      default: "quick",
      description: "`quick` takes the first patterns of each launch, and any other level all.",
    },
  }),
  needs: ["netlist", "program", "patterns", "delayTests"],
  async run(context, { level }) {
    const logic = logicModelOf(context.get("netlist"));
    const program = withSetup(
      context.get("program"),
      logic.netlist,
      context.find("architecture")?.protocol,
    );
    const { patterns } = context.get("patterns");
    const { tests } = context.get("delayTests");
    // The patterns of one launch stand together.
    const isAmongFirst = (pattern: number): boolean =>
      patterns[pattern - QUICK_PATTERNS]?.launch !== patterns[pattern].launch;
    const wanted = (pattern?: number): boolean =>
      pattern !== undefined && (level !== "quick" || isAmongFirst(pattern));
    const byPattern = patterns.map((): number[] => []);
    tests.forEach(({ pattern }, index) => wanted(pattern) && byPattern[pattern!].push(index));
    // Each load sets every flip-flop on the chains, so patterns can be left out.
    const steps = program.steps.filter(
      (step) =>
        (step.kind === "cycle" && step.purpose === "setup") ||
        wanted(step.kind === "shift" ? step.loadedPattern : step.pattern),
    );
    const simulator = new CycleSimulator(logic, program);
    const framesSeen = new Uint8Array(tests.length);
    for (const cycle of expandProgram({ ...program, steps })) {
      const { step } = cycle;
      simulator.apply(cycle);
      if (step.kind === "cycle" && step.pattern !== undefined) {
        const frame = step.purpose === "launch" ? 0 : 1;
        for (const index of byPattern[step.pattern]) {
          const holds = expectedOf(logic, tests[index], frame).every(
            ([gate, value]) => simulator.lanesAt(gate, value) !== 0,
          );
          if (holds) framesSeen[index] |= 1 << frame;
        }
        await context.progress(step.pattern, patterns.length, "patterns");
      }
      simulator.pulse(cycle);
    }
    const checked = byPattern.flat();
    const missed = checked.find((index) => framesSeen[index] !== 0b11);
    if (missed !== undefined) {
      const message = `pattern ${tests[missed].pattern} does not launch test ${missed + 1}, which is counted as covered.`;
      throw new DftError("verification-failed", { message, status: 1 });
    }
    context.metrics({ verifiedTests: checked.length });
  },
});
