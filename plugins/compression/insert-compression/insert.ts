import { logicInShift, logicModelOf, bitIndex, Tracer } from "scanloom/sdk/circuit";
import {
  checkDistinct,
  joinPaths,
  portNames,
  startInsertion,
  xorTree,
} from "scanloom/sdk/hardware";
import type { Insertion, InsertOptions, TracedPath } from "scanloom/sdk/hardware";
import { sumOf } from "scanloom/sdk/math";
import { findPort, portOf, type Library, type Netlist } from "scanloom/sdk/netlist";
import { DftError } from "scanloom/sdk/plugin";
import { bitCount, withConstants } from "scanloom/sdk/test";
import type { Layer, Mode, Protocol, ScanElement } from "scanloom/sdk/test";
import { designGenerator } from "../codec/generator.js";
import type { CompressionPlan } from "../compression-plan.js";
import { addGenerator, addMasks, Registers } from "./registers.js";

interface CompressionOptions extends InsertOptions {
  readonly scanBypass: string;
}

/** A short chain as it was built. */
interface Built {
  readonly elements: readonly ScanElement[];
  readonly scanIn: string;
  readonly port: string;
  /** The nets of its sum of the generator's stages, and of its last cell. */
  readonly feed: number;
  readonly tail: number;
}

function brokenAt({ name }: ScanElement): never {
  throw new DftError("broken-chain", {
    message: `the scan path to ${name} does not shift as planned.`,
    hint: "Run the `check` recipe for what is in the way.",
    status: 1,
  });
}

/** Traces the short chains and the bypass in the finished netlist, which checks the work. */
function traceModes(
  netlist: Netlist,
  protocol: Protocol,
  bypass: string,
  channels: readonly (readonly Built[])[],
): { short: TracedPath[]; long: TracedPath[]; inverted: number[] } {
  const logic = logicModelOf(netlist);
  const [compressed, joined] = ([0, 1] as const).map((level) =>
    withConstants(protocol, [[bypass, level]]),
  );
  const bitsIn = ({ cells }: Pick<TracedPath, "cells">): TracedPath["cells"] =>
    cells.filter(({ kind }) => kind !== "lockup");

  const longTracer = new Tracer(netlist, joined);
  const long = channels.map((chains, channel): TracedPath => {
    const [{ port }] = chains;
    const path = longTracer.pathTo(logic.ports[portOf(netlist, port).index].output);
    if (!path || bitsIn(path).length !== sumOf(chains, ({ elements }) => bitCount(elements)))
      brokenAt(chains.at(-1)!.elements.at(-1)!);
    return { name: `bypass${channel}`, port, cells: path.cells, inverted: path.inverted };
  });
  const firstBits = new Map(
    long
      .flatMap(bitsIn)
      .reverse()
      .map((cell) => [cell.instance, cell]),
  );

  const tracer = new Tracer(netlist, compressed);
  const { inverted: flips, source } = logicInShift(logic, compressed);
  const inverted: number[] = [];
  const short = channels.flat().map(({ elements, scanIn, port, feed, tail }, chain): TracedPath => {
    const { instance, state } = firstBits.get(elements[0].instance) ?? brokenAt(elements[0]);
    const path = tracer.pathTo(logic.netGate[tail], { instance, state, scanIn });
    const [taken, fed] = [logic.bits[bitIndex(logic, instance, state)].next, logic.netGate[feed]];
    if (!path || bitsIn(path).length !== bitCount(elements) || source[taken] !== source[fed])
      brokenAt(elements.at(-1)!);
    if (flips[taken] !== flips[fed]) inverted.push(chain);
    const { cells, inverted: isInverted } = path;
    return {
      name: `chain${chain}`,
      port,
      fedBy: "decompressor",
      through: "xor",
      cells,
      inverted: isInverted,
    };
  });
  return { short, long, inverted };
}

export function insertCompression(
  original: Netlist,
  library: Library,
  protocol: Protocol,
  plan: CompressionPlan,
  options: CompressionOptions,
): Insertion & { modes: Mode[] } {
  const [inNames, outNames] = (["scanIn", "scanOut"] as const).map((end) =>
    portNames(options[end], end, 0, plan.channels.length),
  );
  checkDistinct([...inNames, ...outNames]);
  const builder = startInsertion(original, library, protocol, options);
  const { maker, ports, scanEnable, stitcher } = builder;
  const scanIns = inNames.map((name) => ports.input(name, "scanIn"));
  const bypass = ports.input(options.scanBypass, "scanBypass");
  const [restart, ...channels] = [bypass, ...scanIns].map((port) => ports.netOf(port));

  const all = plan.channels.flat();
  const heads = all.map(({ elements }) => elements[0]);
  const registers = new Registers(builder, heads);
  const generator = designGenerator(plan.stages, channels.length, all.length);
  const masks = plan.channels.map((chains) =>
    chains.flatMap((chain) => (chain.isMaskable ? all.indexOf(chain) : [])),
  );
  maker.near = heads[heads.length >> 1].instance;
  const counts = masks.map((chains) => chains.length);
  const { hides, isLoading } = addMasks(registers, counts, channels, restart);
  const runs = maker.and(scanEnable, maker.not(maker.or(restart, isLoading)));
  const stages = addGenerator(registers, generator, channels, runs);
  const source = {
    ...heads[0],
    ...registers.domain,
    tree: undefined,
    instance: maker.instanceOf(stages[0]),
  };

  let number = 0;
  const built = plan.channels.map((chains, channel): Built[] => {
    let joined = channels[channel];
    const paths = chains.map(({ elements }, place) => {
      const [head] = elements;
      const chain = number++;
      maker.near = head.instance;
      const sum = maker.xor(...generator.phases[chain].map((stage) => stages[stage]));
      const feed = stitcher.lockup(source, head, sum);
      if (place > 0) joined = stitcher.lockup(chains[place - 1].elements.at(-1)!, head, joined);
      const tail = stitcher.chain(elements, maker.multiplex(restart, feed, joined, head.instance));
      joined = tail;

      const last = elements.at(-1)!;
      maker.near = last.instance;
      const hidden = hides[channel][masks[channel].indexOf(chain)];
      const timely = stitcher.lockup(last, registers.domain, tail);
      const net = hidden === undefined ? timely : maker.and(timely, maker.not(hidden));
      return { elements, feed, tail, tap: { net, near: last.instance } };
    });
    const sum = registers.add(
      "compactor",
      xorTree(
        maker,
        paths.map(({ tap }) => tap),
      ),
    );
    const shown = maker.multiplex(restart, sum, joined, maker.near);
    const port = ports.output(outNames[channel], "scanOut", shown, scanEnable);
    return paths.map((path) => ({ ...path, scanIn: scanIns[channel], port }));
  });

  const netlist = maker.editor.finish();
  const { short, long, inverted } = traceModes(netlist, ports.protocol, bypass, built);
  const layer: Layer = {
    kind: "compression",
    steering: [bypass],
    bypass,
    ...generator,
    inverted,
    masks,
  };
  const scanOnly = long.flatMap(({ port }) => (findPort(original, port) ? [] : port));
  return {
    netlist,
    architecture: { protocol: ports.protocol, ...joinPaths(short), fixedOrder: true },
    modes: [
      { name: "compressed", held: { [bypass]: 0 }, scanOnly, layers: [layer] },
      { name: "bypass", held: { [bypass]: 1 }, scanOnly, layers: [], chains: joinPaths(long) },
    ],
    warnings: builder.warnings(),
  };
}
