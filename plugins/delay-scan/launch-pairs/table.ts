import { bitIndex, logicModelOf, stateColumn } from "scanloom/sdk/circuit";
import { netPath, type Netlist } from "scanloom/sdk/netlist";
import type { Pattern } from "scanloom/sdk/test";
import { RISE } from "scanloom/sdk/timing";
import type { DelayTest, StateBit } from "../delay-tests.js";

/** A test as a line of the user's own file of paths. */
function spell(netlist: Netlist, { path, pair, weight }: DelayTest): string {
  const logic = logicModelOf(netlist);
  const nameOf = ({ instance, state }: StateBit): string =>
    stateColumn(logic, bitIndex(logic, instance, state)).name;
  const words = [path ? "path" : "pair", ...(weight === 1 ? [] : [weight])];
  if (path) {
    const steps = path.nodes.map(
      (node) => `${(node & 1) === RISE ? "+" : "-"}${netPath(netlist, node >> 1)}`,
    );
    return words.concat(steps, "port" in path.end ? path.end.port : nameOf(path.end)).join(" ");
  }
  const values = new Map<string, string>();
  for (const bit of pair!.first) values.set(nameOf(bit), `${bit.value}X`);
  for (const bit of pair!.second)
    values.set(nameOf(bit), `${values.get(nameOf(bit))?.[0] ?? "X"}${bit.value}`);
  return words
    .concat([...values, ...pair!.ports].map(([name, value]) => `${name}=${value}`))
    .join(" ");
}

export function* pathTable(
  netlist: Netlist,
  tests: readonly DelayTest[],
  patterns: readonly Pattern[],
): Generator<string> {
  yield "status\tpattern\tslackNs\ttest\n";
  for (const test of tests) {
    const unapplied = test.kind === "capture" || test.kind === "shift" ? "blocked" : test.kind;
    const status = test.pattern === undefined ? unapplied : patterns[test.pattern].launch;
    yield `${status}\t${test.pattern ?? ""}\t${test.path?.slackNs.toFixed(3) ?? ""}\t${spell(netlist, test)}\n`;
  }
}
