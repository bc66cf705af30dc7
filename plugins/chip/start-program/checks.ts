/** What generators take for granted of a chip, checked on the finished netlist. */
import {
  logicInShift,
  logicModelOf,
  logicUnder,
  modeRegisters,
  ProgramPins,
} from "scanloom/sdk/circuit";
import { instancePath, portOf, ZERO, type Netlist } from "scanloom/sdk/netlist";
import { DftError } from "scanloom/sdk/plugin";
import { CycleSimulator } from "scanloom/sdk/simulation";
import {
  chainsOf,
  chipPinsOf,
  expandProgram,
  type Architecture,
  type Protocol,
} from "scanloom/sdk/test";

/** A pad outside the design must be off while the test needs its input, and on while a chain leaves by it. */
export function checkPadDirections(netlist: Netlist, architecture: Architecture): void {
  const { protocol } = architecture;
  const { outputEnables } = chipPinsOf(protocol);
  if (outputEnables.size === 0) return;
  const logic = logicModelOf(netlist);
  function check(
    ports: Iterable<string>,
    { values }: { values: Uint8Array },
    on: boolean,
    when: string,
  ): void {
    for (const port of ports) {
      const enable = outputEnables.get(port);
      const level = enable && values[logic.netGate[portOf(netlist, enable.port).net]];
      if (!enable || level === (enable.level ^ Number(!on))) continue;
      throw new DftError("port-in-use", {
        message: `the test needs \`${port}\`, but \`${enable.port}\` does not keep its pad's driver ${on ? "on" : "off"} ${when}.`,
        hint: "Use another pin, or `hold` the inputs that steer the pad.",
      });
    }
  }
  const { clocks, constants, resets, scanEnables, enablingVector = new Map() } = protocol;
  const controls = [
    clocks.map(({ port }) => port),
    ...[constants, resets, scanEnables].map((held) => [...held.keys()]),
  ];
  check(controls.flat(), logicUnder(logic, constants), false, "through the test");
  const [chains, shift] = [chainsOf(architecture), logicInShift(logic, protocol)];
  check(
    [...chains.map(({ scanIn }) => scanIn), ...enablingVector.keys()],
    shift,
    false,
    "during shift",
  );
  check(
    chains.map(({ scanOut }) => scanOut),
    shift,
    true,
    "during shift",
  );
}

/** No pattern may change a register that holds the test mode. */
export function checkModeLasts(netlist: Netlist, protocol: Protocol): void {
  if (!chipPinsOf(protocol).keepsMode) return;
  const logic = logicModelOf(netlist);
  const { values } = logicUnder(logic, protocol.constants);
  for (const [{ instance, next, clear, preset }, value] of modeRegisters(logic, protocol)) {
    if (
      values[next] === value &&
      [clear, preset].every((gate) => gate < 0 || values[gate] === ZERO)
    )
      continue;
    throw new DftError("bad-test-mode", {
      message: `the test could change ${instancePath(netlist, instance)}, and so end the test mode.`,
      hint: "`hold` the inputs that write or reset it, or let a recipe with `lock-test-mode` build the test hardware.",
    });
  }
}

/** The set-up was written for the design without test hardware, and must do the same with it. */
export function checkSetup(netlist: Netlist, protocol: Protocol): void {
  if (chipPinsOf(protocol).setup.length === 0) return;
  const logic = logicModelOf(netlist);
  const pins = new ProgramPins(netlist, protocol);
  const program = { ...pins.header, steps: [...pins.userSetup(), pins.setup()] };
  const simulator = new CycleSimulator(logic, program);
  function refuse(flaw: string): never {
    const hint =
      "Keep the shared scan pins at 0 once the set-up has entered test mode, and expect nothing of them.";
    throw new DftError("bad-setup", { message: `with the test hardware, ${flaw}.`, hint });
  }
  let count = 0;
  for (const cycle of expandProgram(program)) {
    simulator.apply(cycle);
    const [wrong] = simulator.mismatches(cycle, count++);
    if (wrong)
      refuse(
        `\`${program.outputs[wrong.output]}\` is not as the set-up expects in its cycle ${count - 1}`,
      );
    simulator.pulse(cycle);
  }
  for (const [{ instance, output }, value] of modeRegisters(logic, protocol))
    if (!simulator.lanesAt(output, value))
      refuse(`the set-up does not leave ${instancePath(netlist, instance)} at ${value}`);
}
