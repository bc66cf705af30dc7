/** What the inserters of trees and segments share. */
import { logicModelOf } from "../circuit/logic-model.js";
import { Tracer } from "../circuit/rules/trace.js";
import { DftError } from "../errors.js";
import { joinPairs } from "../math/join-pairs.js";
import type { Architecture, ScanCell, ScanOutput } from "../model/architecture.js";
import type { Netlist } from "../model/netlist.js";
import type { ScanElement } from "../model/scan-plan.js";
import type { Protocol } from "../model/test-rules.js";
import type { HardwareMaker } from "./hardware-maker.js";

/** A net, and the instance beside which logic on it belongs. */
export interface Tap {
  readonly net: number;
  readonly near: number;
}

/** The net with the exclusive or of the taps; neighbours in the list meet first. */
export function xorTree(maker: HardwareMaker, taps: readonly Tap[]): number {
  return joinPairs(taps, (left, right) => ({
    net: maker.gate("xor", left.net, right.net, left.near),
    near: left.near,
  })).net;
}

/** For each instance, a copy of `net` through buffers, so that none feeds more than `limit`. */
export function fanOut(
  maker: HardwareMaker,
  net: number,
  instances: readonly number[],
  limit: number,
): number[] {
  if (instances.length <= limit) return instances.map(() => net);
  const leaders = instances.filter((_, index) => index % limit === 0);
  const copies = fanOut(maker, net, leaders, limit).map((source, index) =>
    maker.buffer(source, leaders[index]),
  );
  return instances.map((_, index) => copies[Math.floor(index / limit)]);
}

/** A planned path from a scan input to a net that leads on to a shared output. */
export interface PlannedPath extends Pick<ScanOutput, "name" | "port" | "through"> {
  readonly scanIn: string;
  readonly elements: readonly ScanElement[];
  readonly end: number;
}

/**
 * Traces the paths in the finished netlist, which checks the work: each must hold its planned
 * flip-flops, none inverted. `modeOf` gives the protocol under which a path shifts.
 */
export function tracePaths(
  netlist: Netlist,
  protocol: Protocol,
  paths: readonly PlannedPath[],
  modeOf: (path: number) => Protocol = () => protocol,
): Architecture {
  const { netGate } = logicModelOf(netlist);
  let latest: [Protocol, Tracer] | undefined;
  const traces = paths.map(({ name, port, through, scanIn, elements, end }, path): TracedPath => {
    const mode = modeOf(path);
    if (latest?.[0] !== mode) latest = [mode, new Tracer(netlist, mode)];
    const traced = latest[1].pathTo(netGate[end]);
    const bits = traced?.cells.filter((cell) => cell.kind !== "lockup") ?? [];
    const planned = (cell: ScanCell, depth: number): boolean =>
      cell.instance === elements[depth].instance && cell.scanIn === scanIn && !cell.inverted;
    if (!traced || bits.length !== elements.length || !bits.every(planned)) {
      throw new DftError("broken-chain", {
        message: `the scan path to ${elements.at(-1)!.name} does not shift as planned.`,
        hint: "Run the `check` recipe for what is in the way.",
        status: 1,
      });
    }
    const selects = [...mode.constants].filter(([each]) => !protocol.constants.has(each));
    const selectedBy = through === "multiplexer" ? Object.fromEntries(selects) : undefined;
    return { name, port, through, selectedBy, cells: traced.cells, inverted: traced.inverted };
  });
  return { protocol, ...joinPaths(traces), fixedOrder: true };
}

/** A path as a tracer found it, with the output that it leads to. */
export interface TracedPath extends Omit<ScanOutput, "cell"> {
  readonly cells: readonly ScanCell[];
}

/** The paths as one forest, in which a cell that several of them pass stands once. */
export function joinPaths(paths: readonly TracedPath[]): Pick<Architecture, "cells" | "outputs"> {
  const cells: ScanCell[] = [];
  const indexOf = new Map<string, number>();
  const outputs = paths.map(({ cells: own, ...output }): ScanOutput => {
    let parent = -1;
    for (const cell of own) {
      const key = `${cell.instance} ${cell.state}`;
      if (!indexOf.has(key)) indexOf.set(key, cells.push({ ...cell, parent }) - 1);
      parent = indexOf.get(key)!;
    }
    return { ...output, cell: parent };
  });
  return { cells, outputs };
}
