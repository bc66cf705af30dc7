/** The expected signatures, from simulating the hardware itself in three values. */
import { buildCycleModel, logicInShift, logicModelOf } from "scanloom/sdk/circuit";
import { instancePath, invertIf, netAt, OPEN, X } from "scanloom/sdk/netlist";
import { DftError, listSome, type ProgressReporter } from "scanloom/sdk/plugin";
import { ProgramSimulator } from "scanloom/sdk/simulation";
import { instancesOf, type DataPath } from "../model/data-path.js";
import { compareClockOf, type SelfTestPlan } from "../model/self-test.js";
import type { Hardware } from "./hardware.js";
import { Tester } from "./program.js";
import { inputPinsOf } from "./routes.js";

const CLOCKS_PER_RUN = 4096;

/** What boundary registers cannot cut off. */
function unknownSources({ netlist, cells }: DataPath): string[] {
  const { cuts, gateInstance } = logicModelOf(netlist);
  const used = new Set(cells.flatMap(instancesOf));
  const allLoops = cuts.map((gate) => gateInstance[gate]);
  const usedLoops = allLoops.filter((instance) => used.has(instance));
  const loops = usedLoops.length > 0 ? usedLoops : allLoops;
  const open = cells
    .flatMap((cell) => (cell.kind === "register" && !cell.kept ? [] : instancesOf(cell)))
    .flatMap((instance) =>
      inputPinsOf(netlist, instance)
        .filter((name) => netAt(netlist, instance, name) === OPEN)
        .map((name) => `the open pin ${instancePath(netlist, instance)}/${name}`),
    );
  const found = [
    ...loops.map((instance) => `the loop through ${instancePath(netlist, instance)}`),
    ...open,
  ];
  const kept = cells.flatMap((cell) =>
    cell.kind === "register" && cell.kept ? `the kept register ${cell.name}` : [],
  );
  return found.length > 0 ? found : kept;
}

/** Fails if an unknown value reaches one. */
export async function findSignatures(
  plan: SelfTestPlan,
  hardware: Hardware,
  progress: ProgressReporter,
): Promise<Uint8Array[]> {
  const model = buildCycleModel(hardware.netlist, hardware.protocol);
  const { logic } = model;
  const { source, inverted } = logicInShift(logic, hardware.protocol);
  const positions = new Map(
    [...model.bits].map((bit, position) => [logic.bits[bit].output, position]),
  );
  const simulator = new ProgramSimulator(model);
  const tester = new Tester(hardware);
  const total = compareClockOf(plan, plan.segments.length - 1);
  const signatures: Uint8Array[] = [];
  let clock = 0;
  simulator.run(tester.opening().map((row) => model.pins.scripted(row)));
  for (const [index, group] of plan.groups.entries()) {
    for (const end = compareClockOf(plan, group.lastSegment); clock < end;) {
      const clocks = Math.min(CLOCKS_PER_RUN, end - clock);
      simulator.run([model.pins.scripted(tester.clocks(clocks))]);
      await progress((clock += clocks), total, "clocks");
    }
    const state = simulator.state();
    const gates = hardware.signatureNets[index].map((net) => logic.netGate[net]);
    const valueAt = (gate: number): number =>
      invertIf(state[positions.get(source[gate])!], inverted[gate] === 1);
    signatures.push(Uint8Array.from(gates, valueAt));
    if (!signatures[index].includes(X)) continue;
    const sources = unknownSources(plan.dataPath);
    const { name } = plan.dataPath.cells[group.analysers[0].stages[0].cell];
    throw new DftError("unknown-in-signature", {
      message: `an unknown value reaches the signature in \`${name}\`${sources.length > 0 ? `, from ${listSome(sources)}` : ""}.`,
      hint: "Break the loop or tie the pin, make its module a black box with `blackBoxes`, or keep fewer registers.",
    });
  }
  return signatures;
}
