/** Moves nodes between chains, singly or one for one, so that the chains keep their balance. */
import { bitsOf, lengthRule, linkCost, PORT, type ChainProblem } from "./chain-problem.js";
import { legsOf } from "./legs.js";

/** With no more chains than this, the long hops to their ports may pick up any node. */
const FEW_CHAINS = 32;
const MINIMUM_GAIN = 1e-3;

/** A node's move to just before or after `host`, which is of its pool and on another chain. */
interface Offer {
  readonly node: number;
  readonly host: number;
  readonly behind: boolean;
  readonly change: number;
}

class LinkedChains {
  readonly chainOf: Int32Array;
  /** Tells the legs apart: a node that was on its leg at the start. */
  readonly legOf: Int32Array;
  readonly lengths: number[];
  readonly first: number[];
  readonly last: number[];
  private readonly next: Int32Array;
  private readonly previous: Int32Array;

  constructor(
    private readonly problem: ChainProblem,
    chains: readonly (readonly number[])[],
  ) {
    [this.chainOf, this.next, this.previous] = [0, 0, 0].map(
      () => new Int32Array(problem.points.length),
    );
    this.lengths = chains.map((nodes) => bitsOf(problem, nodes));
    this.legOf = new Int32Array(problem.points.length);
    for (const { nodes } of legsOf(problem, chains))
      for (const node of nodes) this.legOf[node] = nodes[0];
    this.first = chains.map(() => PORT);
    this.last = chains.map(() => PORT);
    chains.forEach((nodes, chain) =>
      nodes.forEach((node, at) => this.insert(node, chain, nodes[at - 1] ?? PORT, PORT)),
    );
  }

  /** The last node of a leg stays, or the pools on either side would meet. */
  canLeave(node: number): boolean {
    const { pool } = this.problem;
    return pool[this.previous[node]] === pool[node] || pool[this.next[node]] === pool[node];
  }

  saving(node: number): number {
    return this.detour(this.chainOf[node], this.previous[node], node, this.next[node]);
  }

  price(node: number, host: number, behind: boolean): number {
    const chain = this.chainOf[host];
    return behind
      ? this.detour(chain, host, node, this.next[host])
      : this.detour(chain, this.previous[host], node, host);
  }

  /** Makes a move, and returns the change in cost with the means to take it back. */
  move({ node, host, behind }: Offer): { change: number; undo: () => void } {
    const change = this.price(node, host, behind) - this.saving(node);
    const [chain, before, after] = [this.chainOf[node], this.previous[node], this.next[node]];
    const leg = this.legOf[node];
    this.legOf[node] = this.legOf[host];
    if (behind) this.relocate(node, this.chainOf[host], host, this.next[host]);
    else this.relocate(node, this.chainOf[host], this.previous[host], host);
    const undo = (): void => {
      this.legOf[node] = leg;
      this.relocate(node, chain, before, after);
    };
    return { change, undo };
  }

  toArrays(): number[][] {
    return this.first.map((first) => {
      const nodes: number[] = [];
      for (let node = first; node !== PORT; node = this.next[node]) nodes.push(node);
      return nodes;
    });
  }

  private detour(chain: number, before: number, node: number, after: number): number {
    const { problem } = this;
    const direct = linkCost(problem, chain, before, after);
    return linkCost(problem, chain, before, node) + linkCost(problem, chain, node, after) - direct;
  }

  private relocate(node: number, chain: number, before: number, after: number): void {
    this.lengths[this.chainOf[node]] -= this.problem.bits[node];
    this.lengths[chain] += this.problem.bits[node];
    this.link(this.chainOf[node], this.previous[node], this.next[node]);
    this.insert(node, chain, before, after);
  }

  private insert(node: number, chain: number, before: number, after: number): void {
    this.chainOf[node] = chain;
    this.link(chain, before, node);
    this.link(chain, node, after);
  }

  private link(chain: number, from: number, to: number): void {
    if (from === PORT) this.first[chain] = to;
    else this.next[from] = to;
    if (to === PORT) this.last[chain] = from;
    else this.previous[to] = from;
  }
}

/** For each pair of chains, as `from * chains + to`, every node's best move, the best first. */
function collectOffers(
  { pool }: ChainProblem,
  linked: LinkedChains,
  near: readonly (readonly number[])[],
): Map<number, Offer[]> {
  const { chainOf, first, last } = linked;
  const ends = first.length <= FEW_CHAINS ? [...first, ...last] : [];
  const offers = new Map<number, Offer[]>();
  near.forEach((hosts, node) => {
    let saving: number | undefined;
    for (const host of hosts.concat(ends)) {
      if (chainOf[host] === chainOf[node] || pool[host] !== pool[node]) continue;
      saving ??= linked.saving(node);
      const [behind, ahead] = [linked.price(node, host, true), linked.price(node, host, false)];
      const offer = {
        node,
        host,
        behind: behind < ahead,
        change: Math.min(behind, ahead) - saving,
      };
      const key = chainOf[node] * first.length + chainOf[host];
      const list = offers.get(key) ?? offers.set(key, []).get(key)!;
      if (list.at(-1)?.node !== node) list.push(offer);
      else if (offer.change < list.at(-1)!.change) list[list.length - 1] = offer;
    }
  });
  for (const list of offers.values()) list.sort((a, b) => a.change - b.change);
  return offers;
}

/** One round of trades. `near` lists each node's neighbours. `changed` names the chains that traded. */
export function trade(
  problem: ChainProblem,
  chains: readonly (readonly number[])[],
  near: readonly (readonly number[])[],
): { chains: number[][]; changed: Set<number> } {
  const linked = new LinkedChains(problem, chains);
  const { chainOf, legOf, lengths } = linked;
  const allows = lengthRule(problem);
  const offers = collectOffers(problem, linked, near);
  const changed = new Set<number>();
  const holds = ({ node, host }: Offer, from: number, to: number): boolean =>
    chainOf[node] === from && chainOf[host] === to && linked.canLeave(node);

  for (const [key, list] of offers) {
    const [from, to] = [Math.floor(key / chains.length), key % chains.length];
    const isGood = (change: number): boolean =>
      change < -MINIMUM_GAIN && allows(from, lengths[from]) && allows(to, lengths[to]);
    const returns = offers.get(to * chains.length + from) ?? [];
    const settle = (change: number, fromLeg: number, toLeg: number): boolean => {
      for (const [index, offer] of returns.slice(0, FEW_CHAINS).entries()) {
        if (change + offer.change >= 0) break;
        if (!holds(offer, to, from)) continue;
        const sameLegs = legOf[offer.node] === toLeg && legOf[offer.host] === fromLeg;
        if (problem.keepLengths && !sameLegs) continue;
        const back = linked.move(offer);
        if (isGood(change + back.change)) return returns.splice(index, 1).length > 0;
        back.undo();
      }
      return false;
    };
    for (const offer of list) {
      if (offer.change >= 0) break;
      if (!holds(offer, from, to)) continue;
      const fromLeg = legOf[offer.node];
      const { change, undo } = linked.move(offer);
      if (isGood(change) || settle(change, fromLeg, legOf[offer.host])) changed.add(from).add(to);
      else undo();
    }
  }
  return { chains: linked.toArrays(), changed };
}
