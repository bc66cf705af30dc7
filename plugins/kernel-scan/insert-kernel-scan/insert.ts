import { logicModelOf, logicUnder, traceChains } from "scanloom/sdk/circuit";
import {
  checkDistinct,
  insertScan,
  isRead,
  portNames,
  startInsertion,
} from "scanloom/sdk/hardware";
import type { Insertion, InsertOptions } from "scanloom/sdk/hardware";
import {
  connectivityOf,
  findPort,
  instancePath,
  OPEN,
  pinsOfNet,
  type Bit,
} from "scanloom/sdk/netlist";
import type { Library, Netlist } from "scanloom/sdk/netlist";
import { DftError } from "scanloom/sdk/plugin";
import { chainsOf, type Architecture, type Layer, type Protocol } from "scanloom/sdk/test";
import {
  elementsOf,
  settingOf,
  type KernelHardware,
  type KernelTests,
} from "../model/kernel-tests.js";
import { bypassCount, enableCount, totalFlipFlops } from "../model/kernels.js";
import type { ChainSet, KernelSchedule } from "../model/kernels.js";
import { addControlRegister, stitchPath } from "./bypass-path.js";

export interface KernelPlan {
  readonly tests: KernelTests;
  readonly chains: ChainSet;
  readonly schedule: KernelSchedule;
}

/** The netlist with the readers of some nets tied to constants, whose net numbers are their values. */
function tied(netlist: Netlist, values: ReadonlyMap<number, number>): Netlist {
  if (values.size === 0) return netlist;
  const { driverPin } = connectivityOf(netlist);
  const pinNet = netlist.pinNet.map((net, pin) =>
    !values.has(net) ? net : driverPin[net] === pin ? OPEN : values.get(net)!,
  );
  return { ...netlist, pinNet };
}

/** With bypasses or a second enable, scan ports have work of their own during a capture. */
function checkUnshared(netlist: Netlist, names: readonly string[]): void {
  const shared = names.find((name) => {
    const port = findPort(netlist, name);
    return (
      port &&
      (port.direction !== "input" ? pinsOfNet(netlist, port.net).length > 0 : isRead(netlist, port))
    );
  });
  if (shared === undefined) return;
  const message = `\`${shared}\` is wired to the design's logic, and so cannot serve with bypasses or two enables.`;
  throw new DftError("port-in-use", { message, hint: "Give the scan port a new name." });
}

/** The whole chains, with what a later run must know of the register whose bits are on the nets `selects`. */
function withBypasses(
  netlist: Netlist,
  straight: Architecture,
  selects: readonly number[],
  port: string,
): Architecture {
  if (selects.length === 0) return { ...straight, fixedOrder: true };
  const logic = logicModelOf(netlist);
  const { source, inverted } = logicUnder(logic, new Map());
  const selectedBy = Object.fromEntries(
    selects.map((net) => {
      const gate = logic.netGate[net];
      const { instance } = logic.bits[logic.bitOfGate.get(source[gate])!];
      return [instancePath(netlist, instance), inverted[gate] as Bit];
    }),
  );
  const layer: Layer = { kind: "bypass", port, bits: selects.length };
  const outputs = straight.outputs.map((output) => ({ ...output, selectedBy }));
  return { ...straight, outputs, fixedOrder: true, steeredLayers: [layer] };
}

/** Plain chains as the hardware of a schedule. */
function withHardware(plain: Insertion): Insertion & { kernelHardware: KernelHardware } {
  const { architecture } = plain;
  const kernelHardware = {
    scanIns: chainsOf(architecture).map(({ scanIn }) => scanIn),
    scanOuts: chainsOf(architecture).map(({ scanOut }) => scanOut),
    scanEnables: [...architecture.protocol.scanEnables.keys()],
    paths: new Map([["", architecture]]),
  };
  return { ...plain, kernelHardware };
}

/** Builds the chains, and then traces them for each setting of the bypasses, which checks the work. */
export function insertKernelScan(
  original: Netlist,
  library: Library,
  protocol: Protocol,
  plan: KernelPlan,
  options: InsertOptions,
): Insertion & { kernelHardware: KernelHardware } {
  const { chains, schedule } = plan;
  if (plan.tests.isPlain)
    return withHardware(
      insertScan(original, library, protocol, { chains: plan.tests.registers }, options),
    );
  const [inNames, outNames] = (["scanIn", "scanOut"] as const).map((end) =>
    portNames(options[end], end, 0, chains.length),
  );
  checkDistinct([...inNames, ...outNames]);
  const bypasses = bypassCount(chains);
  const enableNames = Array.from(
    { length: enableCount(chains) - 1 },
    (_, more) => `${options.scanEnable.replace(/\[(\d+)\]$/, "_$1")}_${more + 1}`,
  );
  if (bypasses > 0) checkUnshared(original, inNames.slice(0, 1));
  if (enableNames.length > 0) checkUnshared(original, [...inNames, ...outNames, ...enableNames]);
  const builder = startInsertion(original, library, protocol, options);
  const { maker, ports } = builder;
  const enables = [builder.scanEnable];
  for (const name of enableNames) {
    const port = ports.control(name, "scanEnable");
    ports.record("scanEnables", port, 1);
    enables.push(ports.acting(port));
  }
  const scanIns = inNames.map((name) => ports.input(name, "scanIn"));

  const elements = elementsOf(plan.tests, chains);
  const all = elements.flat(2);
  const reference = all.find(({ trailing }) => !trailing) ?? all[0];
  const controlClock = bypasses > 0 ? reference.clock : undefined;
  const selects =
    controlClock === undefined
      ? []
      : addControlRegister(builder, bypasses, scanIns[0], controlClock);
  let nextSelect = 0;
  const scanOuts = chains.map((chain, index) => {
    builder.stitcher.scanEnable = enables[chain.enable];
    const own = new Map(chain.bypasses.map((bypass) => [bypass, selects[nextSelect++]]));
    const end = stitchPath(builder, elements[index], own, reference, ports.netOf(scanIns[index]));
    return ports.output(outNames[index], "scanOut", end, enables[chain.enable]);
  });

  const netlist = maker.editor.finish();
  const paths = new Map<string, Architecture>();
  const straight = chains.map(() => []);
  for (const skipped of [straight, ...schedule.sessions.map((session) => session.skipped)]) {
    const setting = settingOf(chains, skipped);
    if (paths.has(setting)) continue;
    const values = new Map(selects.map((net, bit) => [net, Number(setting[bit])]));
    const path = traceChains(tied(netlist, values), ports.protocol, scanOuts);
    const lengths = new Map(chainsOf(path).map(({ scanOut, bits }) => [scanOut, bits.length]));
    const broken = chains.findIndex(({ slots }, chain) => {
      const left = slots.filter(
        (_, slot) => !skipped[chain].some(({ first, last }) => first <= slot && slot <= last),
      );
      return (lengths.get(scanOuts[chain]) ?? 0) !== totalFlipFlops(left);
    });
    if (broken >= 0) {
      const message = `the chain to ${scanOuts[broken]} does not shift as planned.`;
      const hint = "Run the `check` recipe for what is in the way.";
      throw new DftError("broken-chain", { message, hint, status: 1 });
    }
    paths.set(setting, path);
  }
  const scanEnables = [...ports.protocol.scanEnables.keys()];
  return {
    netlist,
    architecture: withBypasses(netlist, paths.get(settingOf(chains))!, selects, scanIns[0]),
    kernelHardware: { scanIns, scanOuts, scanEnables, paths, controlClock },
    warnings: builder.warnings(),
  };
}
