/** Finds the chains of a test description in a netlist that layout may have changed. */
import {
  bitIndex,
  logicInShift,
  logicModelOf,
  outputPinsOf,
  Tracer,
  type LogicModel,
} from "scanloom/sdk/circuit";
import { joinPaths, type TracedPath } from "scanloom/sdk/hardware";
import {
  cellOf,
  derived,
  findInstance,
  netAt,
  OPEN,
  pinIndex,
  portOf,
  X,
  type Netlist,
} from "scanloom/sdk/netlist";
import { counted, DftError, quoted, type InputFile } from "scanloom/sdk/plugin";
import {
  withConstants,
  type Architecture,
  type Protocol,
  type ScanCell,
  type TestRules,
} from "scanloom/sdk/test";
import { misfit, type StoredCell, type StoredChain, type StoredMode } from "../description.js";

type Bit = Pick<ScanCell, "instance" | "state">;

export function keyOf({ instance, state }: Bit): string {
  return `${instance} ${state}`;
}

export function broken(message: string): DftError {
  return new DftError("broken-chain", {
    message,
    hint: "Layout may resize and buffer the scan path, and reorder it within the limits of scan.def. It must keep every scan cell and lockup latch, and their clocks.",
  });
}

/** The gates and stored bits on which a port depends while the chains shift. */
function coneInShift(logic: LogicModel, protocol: Protocol, port: string): Set<number> {
  const { faninStart, fanin } = logic.circuit;
  const { values } = logicInShift(logic, protocol);
  const cone = new Set([logic.ports[portOf(logic.netlist, port).index].output]);
  for (const gate of cone) {
    if (values[gate] !== X) continue;
    const bit = logic.bits[logic.bitOfGate.get(gate) ?? -1];
    for (const input of bit ? [bit.next] : fanin.subarray(faninStart[gate], faninStart[gate + 1]))
      cone.add(input);
  }
  return cone;
}

export class ChainFollower {
  private readonly logic: LogicModel;
  private readonly tracerOf = derived((protocol: Protocol) => new Tracer(this.netlist, protocol));

  constructor(
    private readonly netlist: Netlist,
    private readonly rules: TestRules,
    private readonly file: InputFile,
  ) {
    this.logic = logicModelOf(netlist);
  }

  /** The stored bit that a cell of the description is. */
  bitOf({ instance: path, bit: state = 0 }: StoredCell): Bit {
    const instance = findInstance(this.netlist, path);
    if (instance !== undefined && cellOf(this.netlist, instance).states[state])
      return { instance, state };
    throw misfit(this.file, `flip-flop ${quoted(path)}`);
  }

  /** Fails unless every bit of the mode's chains is still on a chain that shifts. */
  follow({ name, held, chains }: StoredMode): Pick<Architecture, "cells" | "outputs"> {
    const protocol = withConstants(this.rules.protocol, Object.entries(held));
    const cones = new Map<string, Set<number>>();
    const paths = chains.map((chain): TracedPath => {
      const { name: chainName, scanOut: port, through, selectedBy, fedBy } = chain;
      const own = selectedBy ? withConstants(protocol, Object.entries(selectedBy)) : protocol;
      // No trace leads through a compactor, so such a chain ends at its last cell.
      const last =
        through === "xor" || through === "misr"
          ? chain.cells.findLast(({ kind }) => kind !== "lockup")
          : undefined;
      const end = last
        ? this.outputOf(this.bitOf(last))
        : this.logic.ports[portOf(this.netlist, port).index].output;
      const head = fedBy && { ...this.bitOf(chain.cells[0]), scanIn: chain.scanIn };
      const traced = this.tracerOf(own).pathTo(end, head);
      const where = `in the mode \`${name}\`, ${chainName} (${chain.scanIn} to ${port})`;
      if (!traced) throw broken(`${where} no longer shifts: ${this.obstacle(chain, own)}.`);
      if (last && !cones.has(port)) cones.set(port, coneInShift(this.logic, own, port));
      if (last && !cones.get(port)!.has(this.storedOf(this.bitOf(last)).output))
        throw broken(`${where} no longer reaches its output from ${last.instance}.`);
      return {
        name: chainName,
        port,
        through,
        selectedBy,
        fedBy,
        cells: traced.cells,
        inverted: last ? chain.inverted : traced.inverted,
      };
    });

    const { cells, outputs } = joinPaths(paths);
    const found = new Map(cells.map((cell) => [keyOf(cell), cell]));
    const stored = new Map(
      chains
        .flatMap((chain) => chain.cells)
        .flatMap((cell) => (cell.kind === "lockup" ? [] : [[keyOf(this.bitOf(cell)), cell]])),
    );
    const lost = [...stored].filter(([key]) => (found.get(key)?.kind ?? "lockup") === "lockup");
    if (lost.length > 0) {
      const [[key, { instance }]] = lost;
      const why = found.has(key)
        ? "now passes its bit on in the same pulse, to a cell on the later edge"
        : "is on no chain";
      throw broken(
        `in the mode \`${name}\`, the chains have lost ${counted(lost.length, "bit")}: ${instance} ${why}.`,
      );
    }
    return {
      cells: cells.map((cell) => ({ ...cell, kind: stored.get(keyOf(cell))?.kind ?? cell.kind })),
      outputs,
    };
  }

  private storedOf({ instance, state }: Bit): LogicModel["bits"][number] {
    return this.logic.bits[bitIndex(this.logic, instance, state)];
  }

  /** The gate of an output pin that shows a bit. */
  private outputOf(bit: Bit): number {
    const { netlist } = this;
    const cell = cellOf(netlist, bit.instance);
    const pin = outputPinsOf(cell, bit.state).find(
      (each) => netAt(netlist, bit.instance, each) !== OPEN,
    );
    return pin === undefined
      ? this.storedOf(bit).output
      : this.logic.pinGate[netlist.pinStart[bit.instance] + pinIndex(cell, pin)];
  }

  /** Why a chain cannot be traced, in words. */
  private obstacle({ cells, scanOut }: StoredChain, protocol: Protocol): string {
    const bits = cells.filter(({ kind }) => kind !== "lockup");
    const reasons = new Map(this.rules.storage.map(({ instance, reason }) => [instance, reason]));
    const stuck = bits.find((cell) => reasons.get(this.bitOf(cell).instance));
    if (stuck) return `${stuck.instance} cannot, since ${reasons.get(this.bitOf(stuck).instance)}`;
    // In the stored order, every cell after a break is cut off too.
    let [reached, cutOff] = [-1, bits.length];
    while (cutOff - reached > 1) {
      const middle = (reached + cutOff) >> 1;
      if (this.tracerOf(protocol).pathTo(this.outputOf(this.bitOf(bits[middle])))) reached = middle;
      else cutOff = middle;
    }
    return `no bit from a scan input reaches ${bits[cutOff]?.instance ?? scanOut}${reached < 0 ? "" : `, though one reaches ${bits[reached].instance}`}`;
  }
}
