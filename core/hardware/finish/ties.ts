/** Tie cells for the constants that the run has added. In a design made from RTL, those are all. */
import { matchCell } from "../../circuit/rules/match-cells.js";
import { groupBy } from "../../math/group-by.js";
import { tieCell } from "../../model/builtin-cells.js";
import { sinksOfNet } from "../../model/connectivity.js";
import { SCALAR, TOP_SCOPE, type Netlist } from "../../model/netlist.js";
import { findPort, portBits } from "../../model/ports.js";
import type { HardwareMaker } from "../hardware-maker.js";
import { isAddedPin, pinNamed } from "./added.js";

/** Each cell serves one module, and at most `limit` pins. Returns the warnings. */
export function tieConstants(
  original: Netlist,
  netlist: Netlist,
  maker: HardwareMaker,
  limit: number,
): string[] {
  const { editor } = maker;
  const { synthesised } = original;
  const warnings: string[] = [];
  for (const level of [0, 1] as const) {
    const pins = sinksOfNet(netlist, level)
      .filter((pin) => synthesised || isAddedPin(original, netlist, pin))
      .map((pin) => pinNamed(netlist, pin));
    const ports = portBits(netlist).filter(
      ({ net, reference }) =>
        net === level && (synthesised || findPort(original, reference)?.net !== level),
    );
    if (pins.length + ports.length === 0 && !synthesised) continue;
    const match = maker.cells.flatMap((cell) => matchCell(tieCell(level), ["Y"], cell) ?? [])[0];
    if (!match) {
      if (pins.length + ports.length > 0)
        warnings.push(
          `the library has no usable tie cell, so netlist.v has the constant 1'b${level}.`,
        );
      continue;
    }
    const tie = (near: number, scope: number): number =>
      maker.place(match.cell, new Map(), "tie", near, scope, match.pins.get("Y"));
    for (const [scope, own] of groupBy(pins, ({ instance }) => netlist.instanceScope[instance])) {
      let net: number = level;
      own.forEach(({ instance, pin }, count) => {
        if (count % limit === 0) net = tie(instance, scope);
        editor.connect(instance, pin, net);
      });
    }
    for (const port of ports) maker.show(port, tie(-1, TOP_SCOPE));
    // No pin reads these wires any more.
    if (synthesised)
      editor.rebindSignals((net, { name, scope }, bit) =>
        net === level ? editor.addNet(name, scope, bit ?? SCALAR) : net,
      );
  }
  return warnings;
}
