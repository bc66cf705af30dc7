/** Free paths that hold only through steady nets, and so pass X until other flip-flops are known. */
import { constantCode, copiedInput, copiesUnder, INPUT } from "scanloom/sdk/circuit";
import type { Bit } from "scanloom/sdk/netlist";
import type { VectorSearch } from "./enabling-vector.js";
import { freePaths } from "./paths.js";

function isVariable(code: number): boolean {
  return code !== constantCode(0) && code !== constantCode(1);
}

export interface LatePaths {
  readonly paths: number[][];
  /** The free flip-flops that rely on steady nets, and those nets. */
  readonly late: ReadonlySet<number>;
  readonly steadyNets: ReadonlyMap<number, Bit>;
}

/**
 * An arc through a steady net is kept if the flip-flops behind that net have no such arc on their
 * own paths. Those can come first on the chains, so the design still shifts from an unknown state.
 */
export function pathsThrough(
  search: VectorSearch,
  held: Uint8Array,
  steadyNets: ReadonlyMap<number, Bit>,
): LatePaths {
  const { logic, bits, vertexOfGate } = search;
  const { circuit, netGate, bitOfGate } = logic;
  const { kind, faninStart, fanin } = circuit;
  const steady = new Map([...steadyNets].map(([net, value]) => [netGate[net], value]));
  const parents = search.parentsIn(copiesUnder(circuit, held, steady));
  const plain = copiesUnder(circuit, held);
  const cones = new Map<number, number[]>();
  parents.forEach((parent, vertex) => {
    if (parent < 0 || copiedInput(plain[bits[vertex]!.next]) >= 0) return;
    const cone = new Set([bits[vertex]!.next]);
    for (const gate of cone)
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
        if (isVariable(plain[fanin[edge]])) cone.add(fanin[edge]);
    cones.set(vertex, [...cone]);
  });
  const isLate = (vertex: number, at: number): boolean => at > 0 && cones.has(vertex);
  for (;;) {
    const paths = freePaths(parents);
    const late = paths.flatMap((path) => path.filter(isLate));
    const early = new Set(paths.filter((path) => !path.some(isLate)).flat());
    const neverKnown = late.filter((vertex) =>
      cones.get(vertex)!.some((gate) => {
        const source = vertexOfGate[gate];
        const isState = kind[gate] > INPUT || bitOfGate.has(gate);
        return isState && source !== parents[vertex] && !early.has(source);
      }),
    );
    for (const vertex of neverKnown) parents[vertex] = -1;
    if (neverKnown.length > 0) continue;
    const used = new Set(late.flatMap((vertex) => cones.get(vertex)!));
    const usedNets = [...steadyNets].filter(([net]) => used.has(netGate[net]));
    return { paths, late: new Set(late), steadyNets: new Map(usedNets) };
  }
}
