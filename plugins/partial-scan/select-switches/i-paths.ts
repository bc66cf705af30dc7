/** Shrinks a kernel by leaving out the switches that only carry its data (Gupta's `findKernel`). */
import { groupsBy } from "scanloom/sdk/math";
import type { Bit } from "scanloom/sdk/netlist";
import type { Link, PartialScan, PlanEntry, RegisterGraph } from "scanloom/sdk/test";
import { Claims, type Claim } from "./claims.js";

/** Bounds on the search: the paths tried for one port of the kernel, and the choices in all. */
const MAXIMUM_PATHS = 16;
const MAXIMUM_STEPS = 10_000;
const MAXIMUM_LINKS_PER_PATH = 100;
/** Each round of growing the kernel visits the whole graph. Beyond this many links it is left whole. */
const MAXIMUM_LINKS_VISITED = 1e6;

/** The links from a kernel outwards, to a scan register or a port. */
interface IPath {
  readonly drives: boolean;
  readonly links: readonly Link[];
}

/** Logic has no width, and so passes no word on. */
function widthOf({ nodes }: RegisterGraph, index: number): number | undefined {
  const node = nodes[index];
  if (node.kind === "logic") return undefined;
  if (node.kind === "register") return node.width;
  return node.kind === "switch" ? node.outputs.length : node.nets.length;
}

class KernelFinder {
  readonly kernel = new Set<number>();
  private readonly into: Link[][];
  private readonly outOf: Link[][];

  constructor(
    private readonly graph: RegisterGraph,
    private readonly isScanned: (instance: number) => boolean,
  ) {
    this.into = graph.nodes.map(() => []);
    this.outOf = graph.nodes.map(() => []);
    for (const link of graph.links) {
      this.into[link.to].push(link);
      this.outOf[link.from].push(link);
    }
    graph.nodes.forEach((node, index) => {
      const carries = node.kind === "switch" ? node.control : node.kind !== "logic";
      if (!carries) this.absorb(index);
    });
  }

  /** Absorbs the nodes beside each port that gets no path, until all have one. */
  match(): IPath[] {
    for (let visited = 0; ; visited += this.graph.links.length + MAXIMUM_STEPS) {
      if (visited > MAXIMUM_LINKS_VISITED)
        for (const node of this.graph.nodes.keys()) this.absorb(node);
      this.absorbBetween();
      const all = this.ports();
      // A word that meets a scan register or a pin at once needs no search.
      const direct = all.flatMap((links) => links.find((link) => this.isDirect(link)) ?? []);
      const fixed = direct.map((link) => ({ drives: this.kernel.has(link.to), links: [link] }));
      const ports = all.filter((links) => !links.some((link) => this.isDirect(link)));
      const options = ports.map((links) => this.pathsOf(links));
      const unserved = ports.filter((_, port) => options[port].length === 0);
      if (unserved.length === 0) {
        const { paths, failed } = this.assign(options, fixed);
        if (failed < 0) return [...fixed, ...paths];
        unserved.push(ports[failed]);
      }
      for (const { from, to } of unserved.flat()) [from, to].forEach((node) => this.absorb(node));
    }
  }

  /** Patterns are held, so every mode lasts from the first clock to the capture. */
  entriesOf({ drives, links }: IPath, time: number): PlanEntry[] {
    return links.flatMap((link) => {
      const { nodes } = this.graph;
      const outer = drives ? link.from : link.to;
      const entries: PlanEntry[] = [];
      const { kind, name } = nodes[outer];
      if (this.isEnd(outer))
        entries.push({ time: drives ? time : 0, object: name, mode: drives ? "DRI" : "REC" });
      else if (kind === "register") entries.push({ time, object: name, mode: "LOAD" });
      const target = nodes[link.to];
      if (target.kind === "switch" && !this.kernel.has(link.to) && target.control) {
        const level = Number(link.input) ^ Number(target.control.inverted);
        entries.push({ time, object: target.control.port, mode: `${level}` });
      }
      return entries;
    });
  }

  private isEnd(index: number): boolean {
    const { kind, instances } = this.graph.nodes[index];
    return kind === "register"
      ? instances.every(this.isScanned)
      : kind === "input" || kind === "output";
  }

  private isDirect({ from, to }: Link): boolean {
    return this.isEnd(from) || this.isEnd(to);
  }

  private absorb(node: number): void {
    if (!this.isEnd(node)) this.kernel.add(node);
  }

  private absorbBetween(): void {
    const [after, before] = [true, false].map((forwards) => {
      const reached = new Set(this.kernel);
      for (const node of reached) {
        for (const { from, to } of forwards ? this.outOf[node] : this.into[node])
          if (!this.isEnd(forwards ? to : from)) reached.add(forwards ? to : from);
      }
      return reached;
    });
    for (const node of after) if (before.has(node)) this.kernel.add(node);
  }

  /** For each word that crosses the kernel's edge, the links by which it can. */
  private ports(): Link[][] {
    const { kernel } = this;
    const crossing = this.graph.links.filter(({ from, to }) => kernel.has(from) !== kernel.has(to));
    const words = groupsBy(crossing, ({ from, nets }) =>
      kernel.has(from) ? `${from} ${nets.join()}` : from,
    );
    return words.map((links) => (kernel.has(links[0].from) ? links : [links[0]]));
  }

  private pathsOf(starts: readonly Link[]): IPath[] {
    const drives = this.kernel.has(starts[0].to);
    const paths: IPath[] = [];
    const pending = starts.map((link) => [link]);
    for (const [step, links] of pending.entries()) {
      if (paths.length === MAXIMUM_PATHS || step === MAXIMUM_STEPS) break;
      const last = links[links.length - 1];
      const outer = drives ? last.from : last.to;
      if (this.isEnd(outer)) paths.push({ drives, links });
      if (this.isEnd(outer) || this.kernel.has(outer) || last.input === "select") continue;
      if (links.length === MAXIMUM_LINKS_PER_PATH) continue;
      const width = widthOf(this.graph, outer);
      for (const link of drives ? this.into[outer] : this.outOf[outer]) {
        const isNew = links.every(({ from, to }) => (drives ? to !== link.from : from !== link.to));
        if (isNew && link.from !== link.to && link.nets.length === width && link.input !== "select")
          pending.push([...links, link]);
      }
    }
    return paths;
  }

  /** One path for each port, with no node on two and no conflict; or the first port that fails. */
  private assign(
    options: readonly IPath[][],
    fixed: readonly IPath[],
  ): { paths: IPath[]; failed: number } {
    const keysOf = ({ drives, links }: IPath): string[] =>
      links.map((link) =>
        drives ? `from ${link.from}` : `to ${link.to} ${this.isEnd(link.to) && link.nets}`,
      );
    const claimsOf = (path: IPath, port: number): Claim[] => [
      ...keysOf(path).map((key, link): Claim => [key, `port ${port}, link ${link}`]),
      ...this.entriesOf(path, 1).map(({ time, object, mode }): Claim => [
        `${time} ${object}`,
        mode,
      ]),
    ];
    const claims = new Claims();
    claims.take(fixed.flatMap(keysOf).map((key) => [key, "direct"]));
    // By port: the option that it has, or for the last port the one that was tried last.
    const choice = [-1];
    let deepest = 0;
    for (let step = 0; choice.length > 0 && step < MAXIMUM_STEPS + options.length; step++) {
      const port = choice.length - 1;
      if (port === options.length)
        return { paths: options.map((own, each) => own[choice[each]]), failed: -1 };
      deepest = Math.max(deepest, port);
      if (++choice[port] === options[port].length) {
        choice.pop();
        claims.releaseLast();
      } else if (claims.take(claimsOf(options[port][choice[port]], port))) choice.push(-1);
    }
    return { paths: [], failed: deepest };
  }
}

/** `depth` is that of the whole kernel. Without `iPaths`, nothing could be left out. */
export function shrinkKernel(
  graph: RegisterGraph,
  isScanned: (instance: number) => boolean,
  depth: number,
): { nodes: ReadonlySet<number>; iPaths: PartialScan["iPaths"] } {
  const finder = new KernelFinder(graph, isScanned);
  const entries = finder.match().flatMap((path) => finder.entriesOf(path, depth + 1));
  const plan = [...new Map(entries.map((entry) => [JSON.stringify(entry), entry])).values()];
  const selects = plan.flatMap(({ object, mode }) =>
    mode === "0" || mode === "1" ? [[object, Number(mode) as Bit] as const] : [],
  );
  plan.sort((a, b) => b.time - a.time);
  const iPaths = selects.length > 0 ? { selects: new Map(selects), plan } : undefined;
  return { nodes: finder.kernel, iPaths };
}
