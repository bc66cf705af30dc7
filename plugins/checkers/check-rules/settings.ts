/** What the user says of the test's pins, before the design's own chains and resets are traced. */
import { logicModelOf, supplyLevels, testerPorts } from "scanloom/sdk/circuit";
import { findNet, findPort, type Bit } from "scanloom/sdk/netlist";
import { DftError, type StepContext } from "scanloom/sdk/plugin";
import { chipPinsOf, withConstants, withUses, type PinUse, type Protocol } from "scanloom/sdk/test";
import type { Settings } from "../scan-enables.js";
import { existingControl, parseHolds } from "./held-ports.js";
import { afterSetup, innerTestMode, type InnerTestMode } from "./inner-test-mode.js";
import { checkModePad, parseOutputEnables } from "./output-enables.js";
import { readSetup, type Setup } from "./setup-file.js";
import { isSharedEnable } from "./shared-enable.js";

/** A design that has an input of this name means it for nothing else. */
export const OWN_SCAN_ENABLE = "scan_enable";

export interface PinOptions {
  readonly hold: readonly string[];
  readonly scanEnable: string;
  readonly testMode: string;
  readonly setup?: string;
  readonly outputEnables: readonly string[];
}

export interface Given {
  readonly settings: Settings;
  readonly holds: ReadonlyMap<string, Bit>;
  /** The inputs that the test holds whatever the SDC says. */
  readonly chosen: ReadonlyMap<string, Bit>;
  readonly setup?: Setup;
}

function testModeOf(
  context: StepContext<"netlist">,
  name: string,
  holds: Given["holds"],
  setup?: Setup,
): InnerTestMode {
  const netlist = context.get("netlist");
  const simulator = setup && afterSetup(netlist, setup);
  const net = findPort(netlist, name) ? undefined : findNet(netlist, name);
  if (net !== undefined) return innerTestMode(netlist, name, net, holds, simulator);
  if (!findPort(netlist, name) && name.includes("/")) {
    throw new DftError("bad-test-mode", {
      message: `\`${name}\` cannot serve as \`testMode\`: the design has no such pin or net, or nothing is connected to it.`,
      hint: "Write the instance's path and its pin with `/` between them, as in `regs/test_reg/Q`.",
    });
  }
  const constants = new Map(existingControl(netlist, name, "testMode"));
  const useOf = (port: string): PinUse => ({
    option: "testMode",
    off: holds.get(port) === 0 ? 1 : 0,
  });
  return { constants, uses: new Map([...constants.keys()].map((port) => [port, useOf(port)])) };
}

/** A stored protocol, with the supplies and holds that leave its own pins alone. */
function storedSettings(known: Protocol, options: PinOptions, added: Given["holds"]): Settings {
  if (options.setup !== undefined || options.outputEnables.length > 0) {
    const message =
      "test.json has the set-up and the output enables, and so no others can be given.";
    throw new DftError("bad-option", {
      message,
      hint: "Leave out `setup` and `outputEnables`, or edit the file.",
    });
  }
  const { uses } = chipPinsOf(known);
  const clash = [...added].find(([port, level]) =>
    known.constants.has(port)
      ? known.constants.get(port) !== level
      : uses.has(port) ||
        known.scanEnables.has(port) ||
        known.clocks.some((clock) => clock.port === port),
  );
  if (clash) {
    const message = `cannot hold \`${clash[0]}\` at ${clash[1]}: test.json has another use for it.`;
    throw new DftError("port-in-use", { message, hint: "Take it out of `hold`." });
  }
  return withConstants(known, added);
}

export function givenSettings(context: StepContext<"netlist">, options: PinOptions): Given {
  const [netlist, constraints] = [context.get("netlist"), context.find("constraints")];
  const inputs = new Set(testerPorts(logicModelOf(netlist)).values());
  const [holds, supplies] = [parseHolds(netlist, options.hold), supplyLevels(netlist)];
  const known = context.find("knownProtocol");
  if (known)
    return {
      settings: storedSettings(known, options, new Map([...supplies, ...holds])),
      holds,
      chosen: holds,
    };
  const setup =
    options.setup === undefined
      ? undefined
      : readSetup(context.open(options.setup), netlist, supplies);
  const outputEnables = parseOutputEnables(netlist, options.outputEnables);
  checkModePad(netlist, options.testMode, outputEnables);
  const mode = testModeOf(context, options.testMode, holds, setup);
  const isInner = !findPort(netlist, options.testMode);

  const chosen = new Map([...supplies, ...mode.constants, ...holds]);
  const constants = new Map([
    ...[...(constraints?.constants ?? []), ...chosen].filter(([port]) => inputs.has(port)),
    ...(isInner ? mode.constants : []),
  ]);
  const timed = (constraints?.clocks ?? []).flatMap(({ ports }) =>
    ports.map((port) => ({ port, idle: 0 as const })),
  );
  const scanEnables = new Map(existingControl(netlist, options.scanEnable, "scanEnable"));
  const [enable] = scanEnables.keys();
  if (mode.constants.has(enable)) {
    const message = `\`${options.scanEnable}\` cannot serve as \`scanEnable\`: the test mode needs it held.`;
    throw new DftError("port-in-use", { message, hint: "Give `scanEnable` another name." });
  }
  constants.delete(enable);
  const { testMode } = options;
  const chip = {
    testMode,
    keepsMode: mode.keepsMode,
    uses: mode.uses,
    outputEnables,
    setup: setup?.rows ?? [],
  };
  let settings: Settings = {
    constants,
    clocks: [...(setup?.clocks ?? []), ...timed],
    scanEnables,
    chip,
  };
  if (enable !== undefined) {
    const shared =
      options.scanEnable !== OWN_SCAN_ENABLE && isSharedEnable(netlist, enable, settings);
    settings = withUses(settings, [[enable, { option: "scanEnable", shared }]]);
  }
  return { settings, holds, chosen, setup };
}
