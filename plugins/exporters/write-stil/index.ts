import { definePlugin } from "scanloom/sdk/plugin";
import {
  architectureIn,
  isLaunch,
  modePrograms,
  type Architecture,
  type Program,
} from "scanloom/sdk/test";
import { choosePeriods, PERIOD_OPTIONS } from "../cycle-timing.js";
import { stilText } from "./stil.js";
import { supplyPorts } from "./supplies.js";

function changesInputsAtSpeed({ steps, inputs: ports }: Program, design?: Architecture): boolean {
  return steps.some(
    (step, index) =>
      isLaunch(step) &&
      steps[index + 1]?.inputs.some(
        (value, pin) => value !== step.inputs[pin] && !design?.protocol.scanEnables.has(ports[pin]),
      ),
  );
}

export default definePlugin({
  name: "write-stil",
  kind: "exporter",
  summary: "Write the test program as IEEE 1450 STIL.",
  options: PERIOD_OPTIONS,
  needs: ["netlist", "program"],
  writes: ["patterns.stil"],
  async run(context, options) {
    const periods = choosePeriods(options, context, context.warn);
    const [netlist, program] = [context.get("netlist"), context.get("program")];
    const design = context.find("architecture");
    if (changesInputsAtSpeed(program, design))
      context.warn(
        "some patterns change inputs between launch and capture, and patterns.stil leaves those a third of `capturePeriodNs`. Raise that if they need longer.",
      );
    const supplies = supplyPorts(netlist, program, context.find("layout"));
    await context.write("patterns.stil", stilText(netlist, program, periods, design, supplies));
    for (const [name, own] of modePrograms(program)) {
      const mode = context.find("modes")?.find((each) => each.name === name);
      const chains = design && mode ? architectureIn(design, mode) : design;
      await context.write(
        `modes/${name}/patterns.stil`,
        stilText(netlist, own, periods, chains, supplies),
      );
    }
  },
});
