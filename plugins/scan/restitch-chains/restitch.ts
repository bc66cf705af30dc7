import { netAt, NetlistEditor, portOf, type Netlist } from "scanloom/sdk/netlist";
import { bitCount, type ExistingChain, type ScanPlan, type ScanRun } from "scanloom/sdk/test";
import { refusePlan } from "../refuse-plan.js";

/** Which pools a chain passes, and how many bits of each. */
function outline(runs: readonly ScanRun[]): string {
  const legs: [number, number][] = [];
  for (const { pool, elements } of runs) {
    if (legs.at(-1)?.[0] !== pool) legs.push([pool, 0]);
    legs.at(-1)![1] += bitCount(elements);
  }
  return legs.join(" ");
}

/** A plan as runs. It may come from anyone's chainer, so it is checked against the limits. */
function plannedRuns(existing: readonly ExistingChain[], plan: ScanPlan): ScanRun[][] {
  if (plan.chains.length !== existing.length)
    refusePlan("the scan plan changes the number of chains.");
  const waiting = new Map(
    existing.flatMap(({ runs }) => runs).map((run) => [run.elements[0].name, run]),
  );
  return plan.chains.map((chain, index) => {
    const runs: ScanRun[] = [];
    for (let at = 0; at < chain.length;) {
      const { name } = chain[at];
      const run =
        waiting.get(name) ??
        refusePlan(`${name} is planned twice, or away from the cell that it must follow.`);
      if (run.elements.some((element) => chain[at++]?.name !== element.name)) {
        refusePlan(`the scan plan breaks up the cells that must follow ${name}.`);
      }
      waiting.delete(name);
      runs.push(run);
    }
    if (outline(runs) !== outline(existing[index].runs)) {
      refusePlan(
        `the scan plan changes the clocks, partitions or length of the chain to ${existing[index].scanOut}.`,
      );
    }
    return runs;
  });
}

/** Rewires the links that differ. Nothing is added or removed. */
export function restitch(
  netlist: Netlist,
  existing: readonly ExistingChain[],
  plan: ScanPlan,
): { netlist: Netlist; rewired: number } {
  const planned = plannedRuns(existing, plan);
  const inputsOf = ({ exit }: ExistingChain, runs: readonly ScanRun[]): ExistingChain["exit"][] => [
    ...runs.map((run) => run.elements[0].entry),
    exit,
  ];
  /** The net that the chain goes on from, after a run or after its scan input. */
  const netAfter = new Map<ScanRun | ExistingChain, number>();
  for (const chain of existing) {
    inputsOf(chain, chain.runs).forEach((input, at) => {
      if (!input) return;
      const net =
        input === "port"
          ? portOf(netlist, chain.scanOut).net
          : netAt(netlist, input.instance, input.pin);
      netAfter.set(chain.runs[at - 1] ?? chain, net);
    });
  }

  const editor = new NetlistEditor(netlist);
  let rewired = 0;
  existing.forEach((chain, index) => {
    const port = portOf(netlist, chain.scanOut);
    inputsOf(chain, planned[index]).forEach((input, at) => {
      const net = netAfter.get(planned[index][at - 1] ?? chain)!;
      if (!input || net === (input === "port" ? port.net : editor.netOf(input.instance, input.pin)))
        return;
      if (input === "port") editor.movePort(port.name, port.bit, net);
      else editor.connect(input.instance, input.pin, net);
      rewired++;
    });
  });
  return { netlist: editor.finish(), rewired };
}
