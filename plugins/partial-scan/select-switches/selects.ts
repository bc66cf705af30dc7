import { testerPorts } from "scanloom/sdk/circuit";
import { findPort } from "scanloom/sdk/netlist";
import { DftError, didYouMean } from "scanloom/sdk/plugin";
import type { Selector } from "scanloom/sdk/selection";
import type { RegisterGraph } from "scanloom/sdk/test";
import type { Select } from "../selection/ballast.js";

/** Logic that reads more flip-flops than this computes a select from data, and is no decoder. */
const MOST_DECODED_FLIP_FLOPS = 4;

/** By gate: the free inputs, and the flip-flops that may be scanned. */
function candidatesOf({ graph, elements }: Selector): Map<number, Select & { name: string }> {
  const { logic, protocol } = graph;
  const candidates = new Map<number, Select & { name: string }>();
  for (const [gate, port] of testerPorts(logic)) {
    if (!protocol.constants.has(port) && !protocol.clocks.some((clock) => clock.port === port))
      candidates.set(gate, { source: port, name: port });
  }
  const vertexOf = new Map(graph.instances.map((instance, vertex) => [instance, vertex]));
  for (const { instance, output } of logic.bits) {
    const vertex = vertexOf.get(instance) ?? -1;
    const element = elements[vertex];
    if (element) candidates.set(output, { source: output, vertex, name: element.name });
  }
  return candidates;
}

/**
 * The named selects, and then those that alone or through a decoder control a switch: ports before
 * flip-flops, and the widest switch first.
 */
export function findSelects(
  selector: Selector,
  { nodes }: RegisterGraph,
  named: readonly string[],
): Select[] {
  const { graph } = selector;
  const { logic } = graph;
  const candidates = candidatesOf(selector);
  const all = [...candidates.values()];
  const annotated = named.flatMap((name) => {
    const wanted = findPort(logic.netlist, name)?.reference ?? name;
    const matches = all.filter((each) => each.name === wanted);
    if (matches.length > 0) return matches;
    const message = `\`${name}\` cannot be a select: the design has no such free input or scannable flip-flop${didYouMean(
      name,
      all.map((each) => each.name),
    )}`;
    throw new DftError("unknown-port", { message });
  });
  const switches = nodes
    .filter((node) => node.kind === "switch")
    .sort((a, b) => b.outputs.length - a.outputs.length);
  const isStored = ({ vertex }: Select): boolean => vertex !== undefined;
  const decoded = graph
    .paths()
    .sourcesOf(switches.map(({ select }) => [logic.netGate[select]]))
    .filter((gates) => gates.every((gate) => candidates.has(gate)))
    .map((gates) => gates.map((gate) => candidates.get(gate)!))
    .filter((sources) => sources.filter(isStored).length <= MOST_DECODED_FLIP_FLOPS)
    .sort((a, b) => Number(a.some(isStored)) - Number(b.some(isStored)));
  return [...new Set([...annotated, ...decoded.flat()])];
}
