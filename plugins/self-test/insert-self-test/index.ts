import { ProgramPins } from "scanloom/sdk/circuit";
import { portReference, totalArea } from "scanloom/sdk/netlist";
import { counted, definePlugin, optionsOf, portOption } from "scanloom/sdk/plugin";
import { chipPinsOf, withConstants } from "scanloom/sdk/test";
import { SELF_TEST_MODE } from "../model/alone.js";
import { buildHardware } from "./hardware.js";
import { Tester } from "./program.js";
import { findSignatures } from "./signatures.js";

export default definePlugin({
  name: "insert-self-test",
  kind: "inserter",
  summary:
    "Build the test registers and their controller, find the signatures, and make the program.",
  options: optionsOf({
    testMode: portOption(
      "test_mode",
      "The port, or the pin inside the design, that is 1 during the test.",
    ),
    ownMode: portOption(
      "bist_mode",
      "Takes the place of `testMode` where scan chains need that port for themselves.",
    ),
    testClock: portOption("test_clock", "The clock port to add if the design has none."),
    start: portOption("bist_start", "The input that runs the test while 1, after a clock at 0."),
    done: portOption("bist_done", "The output that rises when the test is over."),
    pass: portOption(
      "bist_pass",
      "The output that is 1 from the start of the test until a signature is wrong.",
    ),
    signatureOut: portOption("bist_out", "The output for signatures that are shifted out."),
    topUp: {
      type: "boolean",
      default: false,
      description: "Add the few gates by which `top-up-self-test` checks the comparator.",
    },
  }),
  needs: ["library", "selfTestPlan"],
  uses: ["architecture", "modes"],
  provides: ["netlist", "architecture", "modes", "program", "selfTest"],
  drafts: { program: "schedule-scan" },
  traits: ["self-test"],
  async run(context, options) {
    const scan = context.find("architecture")?.cells.length
      ? context.find("architecture")
      : undefined;
    const isTaken =
      scan &&
      (scan.protocol.constants.has(portReference(options.testMode)) ||
        [...chipPinsOf(scan.protocol).uses.values()].some(({ option }) => option === "testMode"));
    const names = isTaken ? { ...options, testMode: options.ownMode } : options;
    const plan = context.get("selfTestPlan");
    const library = context.get("library");
    const signatures = await findSignatures(
      plan,
      buildHardware(plan, library, names),
      context.progress,
    );
    const hardware = buildHardware(plan, library, names, signatures);
    const { netlist, protocol, ports, multiplexedClocks, clock, warning } = hardware;
    const script = new Tester(hardware).script(plan, signatures);
    const pins = new ProgramPins(netlist, protocol);
    const program = { ...pins.header, steps: script.map((row) => pins.scripted(row)) };
    if (warning) context.warn(warning);
    if (multiplexedClocks > 0)
      context.warn(
        `in test mode, a multiplexer puts ${counted(multiplexedClocks, "flip-flop")} on the main edge of \`${clock}\`.`,
      );
    const areaBefore = totalArea(plan.dataPath.netlist);
    context.metrics({
      areaOverhead: Math.round((1e4 * (totalArea(netlist) - areaBefore)) / (areaBefore || 1)) / 100,
    });
    // A test mode inside the design is no port to hold.
    const level = protocol.constants.get(ports.testMode);
    const mode = {
      name: SELF_TEST_MODE,
      held: level === undefined ? {} : { [ports.testMode]: level },
      layers: [],
      script,
    };
    // The other modes keep the self-test off, and so find the design as it was.
    const architecture = scan
      ? {
          ...scan,
          protocol: withConstants({ ...scan.protocol, chip: protocol.chip }, [[ports.testMode, 0]]),
        }
      : { protocol, cells: [], outputs: [] };
    const modes = [...(context.find("modes") ?? []), mode];
    return { netlist, architecture, modes, program, selfTest: { plan, ports, signatures } };
  },
});
