/** Finds a run's STIL file, and reads it for the design. */
import { resolve } from "node:path";
import { supplyLevels } from "scanloom/sdk/circuit";
import { cellPinOf, connectivityOf, pinsOfNet, portBits, topName } from "scanloom/sdk/netlist";
import type { Bit, Netlist } from "scanloom/sdk/netlist";
import type { InputFile, StepContext } from "scanloom/sdk/plugin";
import type { Program } from "scanloom/sdk/test";
import { readStil } from "./stil/reader.js";
import { StilSource } from "./stil/syntax.js";

export function isStil(file: InputFile): boolean {
  return file.extension === ".stil" || /^\s*STIL\s+\d/m.test(file.head());
}

/** The file that `named` names, or else the STIL input. Other STIL inputs must be included by it. */
export function patternFile(context: StepContext<never>, named?: string): InputFile | undefined {
  const files = [...(named === undefined ? [] : [context.open(named)]), ...context.inputs("stil")];
  const byPath = new Map(files.map((file) => [resolve(file.path), file]));
  if (byPath.size < 2) return files[0];
  for (const file of [...byPath.values()].filter(isStil))
    for (const path of new StilSource(file, context.open).included) byPath.delete(path);
  const [first, other] = byPath.values();
  if (!other) return first;
  throw other.error(
    "too-many-files",
    `a run takes one file of patterns, and neither this one nor ${first.path} includes the other.`,
    undefined,
    "Leave one out. A file with only signals, timing and procedures counts where the patterns `Include` it.",
  );
}

/** The level of each port that needs no tester channel: the supplies, and inputs that no logic reads. */
function restingLevels(netlist: Netlist): Map<string, Bit> {
  const { pinInstance } = connectivityOf(netlist);
  const ports = portBits(netlist);
  const outputNets = new Set(
    ports.flatMap(({ direction, net }) => (direction === "input" ? [] : net)),
  );
  const unread = ports.filter(
    ({ net }) =>
      !outputNets.has(net) &&
      pinsOfNet(netlist, net).every(
        (pin) => cellPinOf(netlist, pinInstance[pin], pin).direction === "supply",
      ),
  );
  return new Map([
    ...unread.map(({ reference }) => [reference, 0] as const),
    ...supplyLevels(netlist),
  ]);
}

export function readProgram(
  context: StepContext<never>,
  file: InputFile,
  netlist: Netlist,
): Program {
  const levels = restingLevels(netlist);
  return readStil(file, portBits(netlist), { top: topName(netlist), levels, open: context.open });
}
