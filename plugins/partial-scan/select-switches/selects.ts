import { testerPorts, type LogicModel } from "scanloom/sdk/circuit";
import { findPort } from "scanloom/sdk/netlist";
import { DftError, didYouMean } from "scanloom/sdk/plugin";
import { DataPaths } from "scanloom/sdk/selection";
import type { Protocol, RegisterGraph } from "scanloom/sdk/test";

/** The named ports, and then those that alone or through a decoder control a switch, widest first. */
export function selectPorts(
  logic: LogicModel,
  protocol: Protocol,
  { nodes }: RegisterGraph,
  named: readonly string[],
): string[] {
  const ports = testerPorts(logic);
  const free = [...ports.values()].filter(
    (port) =>
      !protocol.constants.has(port) && !protocol.clocks.some((clock) => clock.port === port),
  );
  const annotated = named.map((name) => {
    const reference = findPort(logic.netlist, name)?.reference;
    if (reference !== undefined && free.includes(reference)) return reference;
    const message = `\`${name}\` cannot be a select: the design has no such free input${didYouMean(name, free)}`;
    throw new DftError("unknown-port", { message });
  });
  const found = nodes
    .filter((node) => node.kind === "switch")
    .sort((a, b) => b.outputs.length - a.outputs.length);
  const decoded = new DataPaths(logic, protocol, protocol.resets)
    .sourcesOf(found.map(({ select }) => [logic.netGate[select]]))
    .filter((gates) => gates.every((gate) => ports.has(gate)))
    .flatMap((gates) => gates.map((gate) => ports.get(gate)!));
  return [...new Set([...annotated, ...decoded.filter((port) => free.includes(port))])];
}
