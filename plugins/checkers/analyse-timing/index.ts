import { counted, definePlugin, listSome, optionsOf, portOption } from "scanloom/sdk/plugin";
import {
  analyse,
  cellDelaysIn,
  madeLate,
  terminalName,
  terminalOf,
  timedDesignOf,
  wireConstantsOf,
} from "scanloom/sdk/timing";
import { lateWarning, timingMetrics, timingOf, timingSection } from "./summary.js";

export default definePlugin({
  name: "analyse-timing",
  kind: "checker",
  summary: "Find the setup slacks in normal operation, from Liberty's tables and Elmore delays.",
  options: optionsOf({
    periodNs: {
      type: "number",
      minimum: 0.001,
      description:
        "The clock period when no SDC defines one; by default the shortest that the design meets.",
    },
    ohmsPerUm: {
      type: "number",
      minimum: 0,
      description: "The resistance of wires; by default from the LEF's second and third layers.",
    },
    picofaradsPerUm: {
      type: "number",
      minimum: 0,
      description: "The capacitance of wires; by default as for `ohmsPerUm`.",
    },
    testMode: portOption("test_mode", "The port that is 1 during the test only."),
  }),
  needs: ["netlist", "library"],
  provides: ["timing"],
  run(context, options) {
    const earlier = context.find("timing");
    const design = timedDesignOf(context, options.testMode);
    const { netlist, library, geometry, constraints } = design;
    const usual = earlier?.settings ?? wireConstantsOf(geometry);
    const analysis = analyse(design, {
      ohmsPerUm: options.ohmsPerUm ?? usual.ohmsPerUm,
      picofaradsPerUm: options.picofaradsPerUm ?? usual.picofaradsPerUm,
      periodNs: options.periodNs ?? earlier?.settings.periodNs,
      testMode: options.testMode,
    });
    const timing = timingOf(analysis);
    context.metrics(timingMetrics(timing, earlier));

    if (!earlier) {
      const untimed = netlist.cells
        .filter((cell) => !cell.builtin && cell.pins.some((pin) => pin.direction === "input"))
        .filter((cell) => cell.kind !== "physical" && cellDelaysIn(library)(cell).estimated)
        .map((cell) => cell.name);
      if (untimed.length > 0)
        context.warn(
          `no timing tables for ${listSome(untimed)}; delays are estimated from functions, and black boxes have none.`,
        );
      if (constraints?.clocks.length && timing.endpoints.length === 0)
        context.warn("the SDC's clocks constrain no path, so there are no slacks.");
    }
    const warning = earlier && lateWarning(netlist, timing, earlier);
    if (warning) context.warn(warning);
    if (design.scanSinks?.size) {
      const unstitched = analyse({ ...design, unstitched: true }, timing.settings);
      const late = madeLate(unstitched.slacks, analysis.slacks);
      context.metrics({ lateByScanWires: late.length });
      const names = late.map((sink) => terminalName(netlist, terminalOf(netlist, sink)));
      if (late.length > 0)
        context.warn(
          `scan wires make ${counted(late.length, "endpoint")} late: ${listSome(names, 3)}.`,
        );
    }
    context.hooks.report.tap("analyse-timing", (sections, artifacts) => {
      if (artifacts.find("timing") === timing)
        sections.push(timingSection(netlist, timing, earlier));
    });
    return { timing };
  },
});
