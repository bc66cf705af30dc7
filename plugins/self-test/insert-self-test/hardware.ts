import { standInWarning, TestPorts } from "scanloom/sdk/hardware";
import { portReference, type Library, type Netlist } from "scanloom/sdk/netlist";
import type { Protocol } from "scanloom/sdk/test";
import type { SelfTest, SelfTestPlan } from "../model/self-test.js";
import { Controller } from "./controller.js";
import { Gates } from "./gates.js";
import { controlFlipFlops, mainClockOf, quietBuses, type MainClock } from "./isolate.js";
import { Registers } from "./registers.js";

export type PortNames = Readonly<
  Record<"testMode" | "testClock" | "start" | "done" | "pass" | "signatureOut", string>
>;

export interface Hardware {
  readonly netlist: Netlist;
  readonly protocol: Protocol;
  readonly ports: SelfTest["ports"];
  readonly clock: string;
  /** By group. */
  readonly signatureNets: readonly (readonly number[])[];
  readonly multiplexedClocks: number;
  readonly warning?: string;
}

function portClock(ports: TestPorts, name: string): MainClock {
  if (ports.protocol.clocks.length === 0)
    ports.protocol = {
      ...ports.protocol,
      clocks: [{ port: ports.add(name, "input", "testClock"), idle: 0 }],
    };
  const [{ port }] = ports.protocol.clocks;
  return { port, net: ports.netOf(port), negative: false };
}

/** Without `signatures` nothing is compared: that design serves to find them by simulation. */
export function buildHardware(
  plan: SelfTestPlan,
  library: Library,
  names: PortNames,
  signatures: readonly Uint8Array[] = [],
): Hardware {
  const { dataPath } = plan;
  const gates = new Gates(dataPath.netlist, library);
  const ports = new TestPorts(dataPath.netlist, gates, dataPath.protocol);
  const clock = mainClockOf(dataPath) ?? portClock(ports, names.testClock);
  const testMode = ports.testMode(names.testMode);
  const start = ports.add(names.start, "input", "start");
  gates.clock = clock;
  const multiplexedClocks = controlFlipFlops(dataPath, gates, clock, testMode);
  quietBuses(dataPath, gates, testMode);

  const running = gates.and(testMode, ports.netOf(start));
  const controller = new Controller(gates, plan, running);
  const registers = new Registers({ plan, gates, controller, testMode });
  const mismatches = signatures.map((expected, group) =>
    gates.and(
      controller.segments[plan.groups[group].lastSegment],
      gates.not(gates.equals(registers.signatures[group], expected)),
    ),
  );
  const fails = gates.and(controller.comparing, gates.tree("or", mismatches));
  const passing = gates.flipFlop("pass");
  gates.load(passing, gates.or(gates.not(running), gates.and(passing, gates.not(fails))));
  const output = (option: keyof PortNames, net: number): string =>
    ports.add(names[option], "output", option, net);
  const unloadedBit = (): number =>
    gates.and(controller.unloading, controller.pick(registers.unloaded));
  const added = {
    testMode: portReference(names.testMode),
    start,
    done: output("done", controller.done),
    pass: output("pass", gates.and(running, passing)),
    signatureOut: plan.unloadClocks > 0 ? output("signatureOut", unloadedBit()) : undefined,
  };
  return {
    netlist: gates.editor.finish(),
    protocol: ports.protocol,
    ports: added,
    clock: clock.port,
    signatureNets: registers.signatures,
    multiplexedClocks,
    warning: standInWarning(gates),
  };
}
