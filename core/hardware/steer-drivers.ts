/** Control of the three-state drivers on a pin that also serves scan. */
import { threeStateDrivers } from "../circuit/rules/rule-report.js";
import { logicModelOf } from "../circuit/logic-model.js";
import { DftError } from "../errors.js";
import { connectivityOf } from "../model/connectivity.js";
import { asLiteral } from "../model/expression.js";
import { instancePath } from "../model/names.js";
import { cellPinOf, type Netlist } from "../model/netlist.js";
import type { PortBit } from "../model/ports.js";
import type { HardwareMaker } from "./hardware-maker.js";

/**
 * While `control` is 1, switches the port's three-state drivers off; given `shown`, the first of
 * them drives that net's value instead. Returns whether the port has any.
 */
export function steerDrivers(
  netlist: Netlist,
  maker: HardwareMaker,
  port: PortBit,
  control: number,
  shown?: number,
): boolean {
  const pins = threeStateDrivers(logicModelOf(netlist), port.net);
  pins.forEach((pin, index) => {
    const instance = connectivityOf(netlist).pinInstance[pin];
    const driver = cellPinOf(netlist, instance, pin);
    const [off, data] = [driver.threeState, driver.function].map((each) => each && asLiteral(each));
    const drives = shown !== undefined && index === 0;
    if (!off || (drives && (!data || data.name === off.name))) {
      throw new DftError("port-in-use", {
        message: `\`${port.label}\` cannot serve scan: its driver ${instancePath(netlist, instance)} has no plain enable and data pins.`,
        hint: "Give `scanIn` and `scanOut` other names.",
      });
    }
    maker.force(instance, off.name, off.inverted === drives ? 1 : 0, control);
    if (!drives) return;
    const wanted = maker.atLevel(shown, !data!.inverted, instance);
    const own = maker.editor.netOf(instance, data!.name);
    maker.editor.connect(instance, data!.name, maker.multiplex(control, own, wanted, instance));
  });
  return pins.length > 0;
}
