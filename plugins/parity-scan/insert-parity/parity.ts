/** The parity output of Fujiwara and Yamamoto, "Parity-Scan Design to Reduce the Cost of Test Application". */
import {
  buildTestModel,
  doubtfulOutputs,
  outputPinsOf,
  scanStructureOf,
} from "scanloom/sdk/circuit";
import { HardwareMaker, standInWarning, TestPorts, xorTree, type Tap } from "scanloom/sdk/hardware";
import {
  cellOf,
  FIRST_SIGNAL_NET,
  instancePath,
  netAt,
  pinsOfNet,
  variablesOf,
} from "scanloom/sdk/netlist";
import type { Library, Netlist } from "scanloom/sdk/netlist";
import { counted, DftError } from "scanloom/sdk/plugin";
import {
  withConstants,
  type Architecture,
  type Layer,
  type Protocol,
  type ScanCell,
} from "scanloom/sdk/test";

type Parity = Layer<"parity">;

/** The net that a cell's bit is captured from or shown on; undefined if it has none. */
function netOf(
  netlist: Netlist,
  { instance, state }: ScanCell,
  type: Parity["type"],
): number | undefined {
  const cell = cellOf(netlist, instance);
  const structure = scanStructureOf(cell);
  const scanPins = structure
    ? [structure.enablePin, ...structure.links.map(({ inPin }) => inPin)]
    : [];
  const pins =
    type === "post"
      ? outputPinsOf(cell, state)
      : variablesOf(cell.states[state].next).filter((pin) => !scanPins.includes(pin));
  // Of several inputs, the enables and synchronous resets are those that other flip-flops share.
  return pins
    .map((pin) => netAt(netlist, instance, pin))
    .filter((net) => net >= FIRST_SIGNAL_NET)
    .sort((a, b) => pinsOfNet(netlist, a).length - pinsOfNet(netlist, b).length)[0];
}

/** The tree follows the chains, so that neighbours on the die meet first. */
export function insertParity(
  original: Netlist,
  library: Library,
  architecture: Architecture,
  { port: name, type }: Pick<Parity, "port" | "type">,
): { netlist: Netlist; protocol: Protocol; parity: Parity; warnings: string[] } {
  // One unknown input would blind the whole tree. The few patterns that assert a reset can do without it.
  const protocol = withConstants(architecture.protocol, architecture.protocol.resets);
  const { problem, outputs } = buildTestModel(original, { ...architecture, protocol });
  const doubtful = doubtfulOutputs(problem);
  const unknown = new Set(
    outputs.flatMap((column, index) =>
      column.kind === "state" && doubtful[index] ? column.instance : [],
    ),
  );
  // A net that entered twice would cancel its own errors.
  const taps = new Map<number, Tap>();
  const instances = new Set<number>();
  for (const cell of architecture.cells) {
    const net =
      cell.kind === "lockup" || unknown.has(cell.instance)
        ? undefined
        : netOf(original, cell, type);
    if (net === undefined) continue;
    taps.set(net, { net, near: cell.instance });
    instances.add(cell.instance);
  }
  if (taps.size === 0) {
    throw new DftError("no-parity", {
      message:
        "the design has no scan flip-flop that always captures a known value, so parity would show nothing.",
      hint: "Set `bypassMacros` if black boxes feed them, or use the `scan` recipe.",
    });
  }
  const maker = new HardwareMaker(original, library);
  const sum = xorTree(maker, [...taps.values()]);
  const ports = new TestPorts(original, maker, architecture.protocol);
  const port = ports.output(name, "parityOut", sum);
  const warnings = [
    unknown.size > 0 &&
      `the parity leaves out ${counted(unknown.size, "flip-flop")} that can capture an unknown value.`,
    standInWarning(maker),
  ];
  return {
    netlist: maker.editor.finish(),
    protocol: ports.protocol,
    parity: {
      kind: "parity",
      port,
      type,
      cells: [...instances].map((each) => instancePath(original, each)),
    },
    warnings: warnings.filter((warning) => typeof warning === "string"),
  };
}
