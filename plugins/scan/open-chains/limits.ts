import { cellOf, flipFlopBits, instancePath, type Netlist } from "scanloom/sdk/netlist";
import { DftError } from "scanloom/sdk/plugin";
import { chainsOf, type Architecture, type ScanStub } from "scanloom/sdk/test";

/** What a SCANDEF allows, by instance. */
export interface ScandefLimits {
  /** Cells of one `run` stay together; runs of one `group` may take each other's places. */
  readonly members: ReadonlyMap<number, { run: readonly number[]; group: string }>;
  readonly starts: ReadonlySet<number | string>;
  readonly stops: ReadonlySet<number | string>;
}

/** The netlist has the last word on the order, and a SCANDEF that contradicts it is refused. */
export function limitsOf(
  netlist: Netlist,
  architecture: Architecture,
  stubs: readonly ScanStub[],
): ScandefLimits {
  const following = new Map<number, number | undefined>();
  for (const { cells } of chainsOf(architecture)) {
    cells.forEach(({ instance }, at) => following.set(instance, cells[at + 1]?.instance));
  }
  const members = new Map<number, { run: readonly number[]; group: string }>();
  const nameOf = (instance: number): string => instancePath(netlist, instance);
  stubs.forEach(({ name, location, partition, maximumBits = Infinity, runs }, index) => {
    const fail = (problem: string): never => {
      const hint = "Give the SCANDEF that was written for this netlist, or leave it out.";
      const message = `in \`${name}\`, ${problem}.`;
      throw new DftError("scandef-mismatch", { message, hint, location: location() });
    };
    const group = partition === undefined ? `stub ${index}` : `partition ${partition}`;
    let bits = 0;
    for (const run of runs) {
      const stages = run.filter((instance) => cellOf(netlist, instance).states.length > 0);
      stages.forEach((instance, at) => {
        if (!following.has(instance))
          fail(`${nameOf(instance)} is on no scan chain of the netlist`);
        if (at > 0 && following.get(stages[at - 1]) !== instance) {
          fail(
            `${nameOf(instance)} is ORDERED after ${nameOf(stages[at - 1])}, which the netlist does not do`,
          );
        }
        bits += flipFlopBits(cellOf(netlist, instance));
      });
      for (const instance of run) members.set(instance, { run, group });
    }
    if (bits > maximumBits) fail(`there are ${bits} bits, more than its MAXBITS of ${maximumBits}`);
  });
  const starts = new Set(stubs.map((stub) => stub.start));
  return { members, starts, stops: new Set(stubs.map((stub) => stub.stop)) };
}
