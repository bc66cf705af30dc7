import { directChains, type Architecture } from "../model/architecture.js";
import { VALUE_LETTERS } from "../model/logic.js";
import { instancePath } from "../model/names.js";
import type { Netlist } from "../model/netlist.js";
import type { Program } from "../model/program.js";
import type { Mismatch } from "./cycle-simulator.js";

/** Names the cycle, the pattern, the pin and, in an unload, the cell. */
export function describeMismatch(
  mismatch: Mismatch,
  program: Program,
  netlist: Netlist,
  architecture?: Architecture,
): string {
  const { cycle, step, offset, output, expected, found } = mismatch;
  const port = program.outputs[output];
  const pattern = step.kind === "shift" ? step.unloadedPattern : step.pattern;
  const chain =
    step.kind === "shift" && architecture
      ? directChains(architecture).find(({ scanOut }) => scanOut === port)
      : undefined;
  const cell = chain?.bits[chain.bits.length - 1 - offset];
  return [
    `cycle ${cycle}, ${pattern === undefined ? "chain test" : `pattern ${pattern}`}:`,
    `${port} is ${VALUE_LETTERS[found]}, not ${VALUE_LETTERS[expected]}`,
    cell ? `(from ${instancePath(netlist, cell.instance)})` : "",
  ]
    .join(" ")
    .trimEnd()
    .concat(".");
}
