import {
  cofactor,
  dataPathOf,
  logicModelOf,
  logicUnder,
  modeRegisters,
} from "scanloom/sdk/circuit";
import { HardwareMaker, TestPorts } from "scanloom/sdk/hardware";
import { asLiteral, cellOf, instancePath, ZERO, type Bit } from "scanloom/sdk/netlist";
import { definePlugin } from "scanloom/sdk/plugin";
import { chipPinsOf } from "scanloom/sdk/test";

export default definePlugin({
  name: "lock-test-mode",
  kind: "inserter",
  summary:
    "Make the registers behind an internal `testMode` keep their values until the reset comes.",
  needs: ["netlist", "library", "rules"],
  provides: ["netlist"],
  preserves: ["architecture"],
  run(context) {
    const netlist = context.get("netlist");
    const { protocol } = context.find("architecture") ?? context.get("rules");
    const logic = logicModelOf(netlist);
    const registers = modeRegisters(logic, protocol);
    if (registers.length === 0) return { netlist };
    const { values } = logicUnder(logic, protocol.constants);
    const maker = new HardwareMaker(netlist, context.get("library"));
    const ports = new TestPorts(netlist, maker, protocol);
    for (const [bit, value] of registers) {
      const cell = cellOf(netlist, bit.instance);
      const [state] = cell.states;
      const levels = new Map<string, Bit>();
      for (const control of ["clear", "preset"] as const) {
        const pin = state[control] && asLiteral(state[control]);
        if (pin && values[bit[control]] !== ZERO) levels.set(pin.name, pin.inverted ? 1 : 0);
      }
      // `start-program` refuses a register that is left unlocked.
      const path = values[bit.next] === value ? undefined : dataPathOf(cell);
      const data = path && asLiteral(cofactor(state.next, path.forced));
      if (data) {
        for (const [pin, level] of path.forced) levels.set(pin, level);
        levels.set(data.name, (value ^ Number(data.inverted)) as Bit);
      }
      for (const [pin, level] of levels) maker.force(bit.instance, pin, level, ports.testMode());
    }
    const { port, level } = chipPinsOf(protocol).keepsMode!;
    context.warn(
      `only \`${port}\` at ${level ^ 1} takes ${instancePath(netlist, registers[0][0].instance)} out of test mode. The test holds that input at ${level}, so the resets from it are not tested.`,
    );
    return { netlist: maker.editor.finish() };
  },
});
