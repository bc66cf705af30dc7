/** Sorts the outputs of a circuit into groups whose cones have little in common. */
import { DisjointSets } from "../../math/graphs/disjoint-sets.js";
import { addToGroup } from "../../math/group-by.js";
import { IntList } from "../../math/int-list.js";
import { Random } from "../../math/random.js";
import { fanoutOf, type Circuit } from "../circuit.js";

const SIZE_SAMPLES = 8;
/** Two groups join, however large, if the smaller would have to copy this much of its size from the other. */
const MOST_COPIED = 0.2;
/** A signal with more readers than this says less about which of them belong together. */
const LOCAL_FANOUT = 32;

/**
 * By gate: about how many gates its cone has. The least of n random numbers is about 1 / n (Cohen,
 * "Size-Estimation Framework with Applications to Transitive Closure and Reachability").
 */
function coneSizes({ size, faninStart, fanin }: Circuit): Float32Array {
  const random = new Random(1);
  const [least, sums] = [new Float32Array(size), new Float32Array(size)];
  for (let sample = 0; sample < SIZE_SAMPLES; sample++) {
    for (let gate = 0; gate < size; gate++) {
      let rank = random.fraction();
      for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
        rank = Math.min(rank, least[fanin[edge]]);
      least[gate] = rank;
      sums[gate] += rank;
    }
  }
  return sums.map((sum) => Math.min(size, SIZE_SAMPLES / sum - 1));
}

interface Overlaps {
  /** By output: the gates that no earlier one has in its cone. */
  readonly ownGates: Int32Array;
  /** Triples: an output, an earlier one, and about how many gates they share. */
  readonly links: Int32Array;
}

function overlapsOf(circuit: Circuit, outputs: Int32Array, sizes: Float32Array): Overlaps {
  const { faninStart, fanin } = circuit;
  const { start } = fanoutOf(circuit);
  const owner = new Int32Array(circuit.size).fill(-1);
  const ownGates = new Int32Array(outputs.length);
  const links = new IntList();
  const lastLink = new Int32Array(outputs.length).fill(-1);
  outputs.forEach((first, output) => {
    for (const pending = [first]; pending.length > 0;) {
      const gate = pending.pop()!;
      const other = owner[gate];
      if (other < 0) {
        owner[gate] = output;
        ownGates[output]++;
        for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++)
          pending.push(fanin[edge]);
      } else if (other !== output) {
        if (links.items[lastLink[other]] !== output) {
          lastLink[other] = links.push(output);
          links.push(other);
          links.push(0);
        }
        const locality = Math.min(1, LOCAL_FANOUT / (start[gate + 1] - start[gate]));
        const shared = Math.round(sizes[gate] * locality);
        links.items[lastLink[other] + 2] = Math.max(links.items[lastLink[other] + 2], shared);
      }
    }
  });
  return { ownGates, links: links.view() };
}

/** Groups of output gates, each with at most about `mostGates` gates unless they cannot be parted. */
export function outputGroups(circuit: Circuit, gates: Int32Array, mostGates: number): number[][] {
  const sizes = coneSizes(circuit);
  const outputs = gates.toSorted((a, b) => sizes[b] - sizes[a] || a - b);
  const { ownGates, links } = overlapsOf(circuit, outputs, sizes);
  const groups = new DisjointSets(outputs.length);
  const join = (first: number, second: number, shared: number): boolean => {
    const [one, other] = [groups.find(first), groups.find(second)];
    const total = ownGates[one] + ownGates[other];
    const smaller = Math.min(ownGates[one], ownGates[other]);
    if (total > mostGates && shared < MOST_COPIED * smaller) return false;
    if (groups.join(one, other)) ownGates[groups.find(one)] = total;
    return true;
  };
  const strongestFirst = new Int32Array(links.length / 3)
    .map((_, link) => 3 * link)
    .sort((a, b) => links[b + 2] - links[a + 2] || a - b);
  for (const at of strongestFirst) join(links[at], links[at + 1], links[at + 2]);
  // What is left has nothing in common, and fills groups in turn.
  for (let output = 1, filling = 0; output < outputs.length; output++) {
    if (groups.find(output) !== output || join(filling, output, 0)) continue;
    if (ownGates[output] < ownGates[filling]) filling = output;
  }
  const members = new Map<number, number[]>();
  outputs.forEach((gate, output) => addToGroup(members, groups.find(output), gate));
  return [...members.values()];
}
