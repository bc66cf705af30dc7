/** Cuts the chains into the stretches that a placer may reorder without changing what works. */
import { logicInShift, logicModelOf } from "scanloom/sdk/circuit";
import {
  cellOf,
  cellPinOf,
  connectivityOf,
  FIRST_SIGNAL_NET,
  netAt,
  pinIndex,
  portBits,
  portOf,
  X,
} from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { chainsOf, sharedCells } from "scanloom/sdk/test";
import type { Architecture, Chain, ScanCell } from "scanloom/sdk/test";

/** The gates between two stages are few; a longer search means the path is functional logic. */
const MAXIMUM_SEARCHED_NETS = 64;

/** An instance on the scan path. */
export interface Member {
  readonly instance: number;
  readonly inPin: string;
  readonly outPin: string;
  readonly bits: number;
}

export type Endpoint =
  { readonly port: string } | { readonly instance: number; readonly pin: string };

export interface Stub {
  readonly chain: string;
  readonly start: Endpoint;
  readonly stop: Endpoint;
  /** Each unit may move; its members stay together and in order. */
  readonly units: readonly (readonly Member[])[];
  /** A cell whose clock and edge all units share. */
  readonly domain: ScanCell;
}

/** One storage instance of a chain. */
interface Stage {
  readonly cell: ScanCell;
  /** The multiplexer that belongs to it alone, if any, and then itself. */
  readonly members: Member[];
  /** The other gates on the way to it; undefined when that way must not be cut. */
  readonly approach?: Member[];
  readonly isShared: boolean;
}

/** Lockup latches, the first cell of another clock or edge, and cells that cannot move end a stub. */
export function scanStubs(netlist: Netlist, architecture: Architecture): Stub[] {
  const { driverPin, pinInstance, netStart } = connectivityOf(netlist);
  const portNets = new Set(portBits(netlist).map((port) => port.net));
  const shared = sharedCells(architecture);
  const logic = logicModelOf(netlist);
  const inShift = logicInShift(logic, architecture.protocol).values;
  return chainsOf(architecture).flatMap((chain) => [...stubsOf(chain)]);

  /** The fewest gates that lead from one net to the other. */
  function gatesBetween(from: number, to: number): Member[] | undefined {
    const gatesAfter = new Map<number, Member[]>([[to, []]]);
    for (const [net, gates] of gatesAfter) {
      if (net === from) return gates;
      if (net < FIRST_SIGNAL_NET || driverPin[net] < 0) continue;
      const instance = pinInstance[driverPin[net]];
      const { pins, states } = cellOf(netlist, instance);
      if (states.length > 0 || gatesAfter.size > MAXIMUM_SEARCHED_NETS) continue;
      const outPin = cellPinOf(netlist, instance, driverPin[net]).name;
      for (const [index, { name, direction }] of pins.entries()) {
        const input = netAt(netlist, instance, name);
        if (direction === "supply" || direction === "output" || gatesAfter.has(input)) continue;
        // In a shift register, a multiplexer's functional input is on the same net as its scan input.
        if (inShift[logic.pinGate[netlist.pinStart[instance] + index]] !== X) continue;
        gatesAfter.set(input, [{ instance, inPin: name, outPin, bits: 0 }, ...gates]);
      }
    }
    return undefined;
  }

  /** Where the gates start that select the flip-flop's data and feed nothing else. */
  function multiplexerStart(gates: readonly Member[], cell: ScanCell): number {
    const library = cellOf(netlist, cell.instance);
    let start = gates.length;
    if (library.pins[pinIndex(library, cell.inPin)]?.scanRole === "scan-in") return start;
    for (let index = gates.length - 1; index >= 0; index--) {
      const { instance, outPin } = gates[index];
      const net = netAt(netlist, instance, outPin);
      if (netStart[net + 1] - netStart[net] > 2 || portNets.has(net)) break;
      const inputs = cellOf(netlist, instance).pins.filter((pin) => pin.direction === "input");
      if (inputs.length > 1) start = index;
    }
    return start;
  }

  function stagesOf(chain: Chain): { stages: Stage[]; exit?: Member[] } {
    const stages: Stage[] = [];
    let net = portOf(netlist, chain.scanIn).net;
    for (const cell of chain.cells) {
      const { instance, inPin, outPin, kind } = cell;
      const last = stages.at(-1);
      if (last?.cell.instance === instance) {
        const member = last.members.pop()!;
        last.members.push({ ...member, outPin, bits: member.bits + 1 });
      } else {
        const gates =
          kind === "free" ? undefined : gatesBetween(net, netAt(netlist, instance, inPin));
        const multiplexer = gates?.splice(multiplexerStart(gates, cell)) ?? [];
        const members = [...multiplexer, { instance, inPin, outPin, bits: 1 }];
        stages.push({ cell, members, approach: gates, isShared: shared.has(cell) });
      }
      net = netAt(netlist, instance, outPin);
    }
    return { stages, exit: gatesBetween(net, portOf(netlist, chain.scanOut).net) };
  }

  function* stubsOf(chain: Chain): Generator<Stub> {
    const { stages, exit } = stagesOf(chain);
    const entryOf = ({ instance, inPin }: Member): Endpoint => ({ instance, pin: inPin });
    const exitOf = ({ instance, outPin }: Member): Endpoint => ({ instance, pin: outPin });
    let start: Endpoint = { port: chain.scanIn };
    let units: Member[][] = [];
    let domain = stages[0].cell;
    for (const [index, { cell, members, approach, isShared }] of stages.entries()) {
      if (approach?.length) start = exitOf(approach.at(-1)!);
      const next = stages[index + 1];
      const isFreeToLeave = next ? next.approach?.length === 0 : exit !== undefined;
      const previous = stages[index - 1]?.cell ?? cell;
      const crosses =
        previous.kind !== "lockup" &&
        (previous.clock !== cell.clock || previous.edge !== cell.edge);
      if (units.length === 0) domain = cell;
      if (cell.kind === "scan" && approach && isFreeToLeave && !crosses && !isShared) {
        units.push(members);
        continue;
      }
      if (approach && !isShared) {
        yield { chain: chain.name, start, stop: entryOf(members[0]), units, domain };
      }
      [start, units, domain] = [exitOf(members.at(-1)!), [], cell];
    }
    if (!exit) return;
    const stop = exit.length > 0 ? entryOf(exit[0]) : { port: chain.scanOut };
    yield { chain: chain.name, start, stop, units, domain };
  }
}
