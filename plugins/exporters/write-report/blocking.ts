/** What most likely blocks a fault, going by the design's structure. */
import {
  bitIndex,
  captureClockPaths,
  clockTreesOf,
  heldInCapture,
  lineOfSite,
  logicInShift,
  logicUnder,
  markFanin,
  markFanout,
  slowEndsOf,
  sourceOfLine,
  synchronisersOf,
  treeFinder,
  UNKNOWN,
  type LogicModel,
  type StoredBit,
} from "scanloom/sdk/circuit";
import { cellOf, X } from "scanloom/sdk/netlist";
import {
  freeClocksOf,
  isTrailingEdge,
  type Architecture,
  type FaultModel,
  type ScanCell,
} from "scanloom/sdk/test";
import { groupsBy } from "scanloom/sdk/math";

export type Blocker =
  | "held"
  | "clock"
  | "control"
  | "inputs"
  | "edges"
  | "slow"
  | "crossing"
  | "outputs"
  | "controller"
  | "box"
  | "unscanned"
  | "latch"
  | "floating"
  | "other";

/** Something that gives unknown values at `sources`, and hides what reaches `sinks`. */
interface Obstacle {
  readonly blocker: Blocker;
  readonly sources: readonly number[];
  readonly sinks: readonly number[];
}

/** Walks over the logic in capture. Constants stop a walk, and clock gates let it through. */
class Walker {
  readonly values: Uint8Array;
  private readonly gateLatches: StoredBit[];

  constructor(
    private readonly logic: LogicModel,
    { protocol }: Architecture,
  ) {
    this.values = logicUnder(logic, heldInCapture(protocol), protocol.clocks).values;
    this.gateLatches = logic.bits.filter(
      ({ instance }) => cellOf(logic.netlist, instance).clockGate,
    );
  }

  after(gates: readonly number[]): Uint8Array {
    const marks = markFanout(this.logic.circuit, this.marksOf(gates));
    for (const { next, output } of this.gateLatches) marks[output] |= marks[next];
    return markFanout(this.logic.circuit, marks);
  }

  /** Marks what reaches the gates, along paths that avoid those marked in `avoided`. */
  before(gates: readonly number[], avoided?: Uint8Array): Uint8Array {
    const { size, faninStart, fanin } = this.logic.circuit;
    const marks = this.marksOf(gates);
    for (let pass = 0; pass < 2; pass++) {
      for (let gate = size - 1; gate >= 0; gate--) {
        if (this.values[gate] !== X || avoided?.[gate]) marks[gate] = 0;
        for (let edge = faninStart[gate]; marks[gate] && edge < faninStart[gate + 1]; edge++)
          marks[fanin[edge]] = 1;
      }
      for (const { next, output } of this.gateLatches) marks[next] |= marks[output];
    }
    return marks;
  }

  marksOf(gates: readonly number[]): Uint8Array {
    const marks = new Uint8Array(this.logic.circuit.size);
    for (const gate of gates) if (gate >= 0) marks[gate] = 1;
    return marks;
  }
}

function pinsOf({ next, clock, clear, preset }: StoredBit): number[] {
  return [next, clock, clear, preset];
}

function obstaclesOf(logic: LogicModel, hidden: readonly StoredBit[]): Obstacle[] {
  const unknowns = [...logic.circuit.kind.keys()].filter(
    (gate) => logic.circuit.kind[gate] === UNKNOWN,
  );
  const storage = (blocker: Blocker, kind: StoredBit["kind"]): Obstacle => {
    const bits = hidden.filter((bit) => bit.kind === kind);
    return { blocker, sources: bits.map(({ output }) => output), sinks: bits.flatMap(pinsOf) };
  };
  const isBox = (gate: number): boolean =>
    logic.gateInstance[gate] >= 0 &&
    cellOf(logic.netlist, logic.gateInstance[gate]).states.length === 0;
  const obstacles: Obstacle[] = [
    { blocker: "box", sources: unknowns.filter(isBox), sinks: logic.opaqueInputs },
    storage("unscanned", "flip-flop"),
    storage("latch", "latch"),
    {
      blocker: "floating",
      sources: [logic.undriven, ...logic.buses.map(({ net }) => logic.netGate[net])],
      sinks: logic.cuts,
    },
  ];
  return obstacles.filter(({ sources, sinks }) => sources.length + sinks.length > 0);
}

/** At speed: the trailing-edge flip-flops whose data the leading edge changes. */
function edgeObstacle(
  logic: LogicModel,
  { cells, protocol }: Architecture,
  walker: Walker,
): Obstacle {
  const on = (trailing: boolean): StoredBit[] =>
    cells
      .filter(
        ({ clock, edge }) =>
          isTrailingEdge(
            protocol.clocks.find(({ port }) => port === clock)!,
            edge,
          ) === trailing,
      )
      .map(({ instance, state }) => logic.bits[bitIndex(logic, instance, state)]);
  const disturbed = walker.after(on(false).map(({ output }) => output));
  const late = on(true).filter(({ next }) => disturbed[next]);
  return {
    blocker: "edges",
    sources: late.map(({ output }) => output),
    sinks: late.map(({ next }) => next),
  };
}

/** Returns a test of whether no clock domain both launches to one gate and captures from another. */
function crossingFinder(
  logic: LogicModel,
  { cells, protocol }: Architecture,
  walker: Walker,
): (source: number, gate: number) => boolean {
  const treeOf = treeFinder(logic, protocol, logicInShift(logic, protocol));
  const bitOf = ({ instance, state }: ScanCell): StoredBit =>
    logic.bits[bitIndex(logic, instance, state)];
  const domains = groupsBy(
    cells.filter(({ kind }) => kind !== "lockup"),
    (cell) => treeOf(bitOf(cell)) ?? cell.clock,
  ).map((own) => own.map(bitOf));
  if (domains.length < 2) return () => false;
  const outputs = logic.ports.map(({ output }) => output);
  const reaches = domains.map((bits) => [
    walker.after(bits.map(({ output }) => output)),
    walker.before([...bits.flatMap(pinsOf), ...outputs]),
  ]);
  return (source, gate) => reaches.every(([after, before]) => !after[source] || !before[gate]);
}

/** Marks the cells that only time the pulses of clock controllers. */
function controllerGates(logic: LogicModel, { protocol }: Architecture): Uint8Array {
  const marks = new Uint8Array(logic.circuit.size);
  const stages = synchronisersOf(logic.netlist, protocol);
  const roots = new Set(clockTreesOf(logic, protocol).map(([, gate]) => logic.gateInstance[gate]));
  const { size, faninStart, fanin } = logic.circuit;
  for (let pass = 0; stages.size > 0 && pass < 2; pass++) {
    for (let gate = 0; gate < size; gate++) {
      const owner = logic.gateInstance[gate];
      marks[gate] |= Number(stages.has(owner));
      for (let edge = faninStart[gate]; !roots.has(owner) && edge < faninStart[gate + 1]; edge++)
        marks[gate] |= marks[fanin[edge]];
    }
    for (const { kind, next, output } of logic.bits)
      if (kind === "latch") marks[output] |= marks[next];
  }
  return marks;
}

/** Returns the blocker of the faults at a site. */
export function blockerFinder(
  logic: LogicModel,
  architecture: Architecture,
  { atSpeed, constraints }: Pick<FaultModel, "atSpeed" | "constraints">,
): (site: number) => Blocker {
  const { circuit, netlist } = logic;
  const { protocol, cells, flipFlopsAsPins } = architecture;
  const walker = new Walker(logic, architecture);
  const chained = new Set(cells.map(({ instance }) => instance));
  const isScanned = ({ instance, kind }: StoredBit): boolean =>
    chained.has(instance) || (kind === "flip-flop" && Boolean(flipFlopsAsPins));
  const scanned = logic.bits.filter(isScanned);
  const hidden = logic.bits.filter(
    (bit) => !isScanned(bit) && !cellOf(netlist, bit.instance).clockGate,
  );
  const obstacles = [
    ...(atSpeed ? [edgeObstacle(logic, architecture, walker)] : []),
    ...obstaclesOf(logic, hidden),
  ];

  const unknown = walker.after(obstacles.flatMap(({ sources }) => sources));
  const sinks = new Set(obstacles.flatMap((obstacle) => obstacle.sinks));
  const observed = [
    ...logic.ports.map(({ output }) => output),
    ...scanned.flatMap((bit) => (unknown[bit.clock] ? [] : pinsOf(bit))),
  ];
  const clear = walker.before(
    observed.filter((gate) => !sinks.has(gate)),
    unknown,
  );
  const reaches = obstacles.map(({ blocker, sources, sinks }) => {
    const fed = walker.after(sources);
    const spoilt = [
      ...scanned.flatMap((bit) => (fed[bit.clock] ? pinsOf(bit) : [])),
      ...[...fed.keys()].filter((gate) => fed[gate]),
    ];
    return { blocker, fed, hides: walker.before([...sinks, ...spoilt]) };
  });
  const constants = logicUnder(logic, protocol.constants, protocol.clocks).values;
  const slowEnds = slowEndsOf(logic, protocol, { atSpeed, constraints });
  const beforeSlowEnd = walker.before([...slowEnds]);
  const beforeTimedEnd = walker.before(observed.filter((gate) => !slowEnds.has(gate)));
  const onClockPath = captureClockPaths(logic, protocol);
  const launched = walker.after(logic.bits.map(({ output }) => output));
  const resetting = markFanin(
    circuit,
    walker.marksOf(logic.bits.flatMap((bit) => [bit.clear, bit.preset])),
  );

  const isBlind = atSpeed && freeClocksOf(protocol).length > 0;
  const beforeOutput = walker.before(logic.ports.map(({ output }) => output));
  const beforeFlipFlop = walker.before(scanned.flatMap(pinsOf));
  const crossesOnly = crossingFinder(logic, architecture, walker);
  const inController = controllerGates(logic, architecture);

  return (site) => {
    const [gate, slot] = lineOfSite(logic, site);
    const source = sourceOfLine(circuit, gate, slot);
    if (inController[source] && !onClockPath[source]) return "controller";
    if (constants[gate] !== X || constants[source] !== X) return "held";
    if (onClockPath[source]) return "clock";
    if (walker.values[gate] !== X || walker.values[source] !== X) return "control";
    const feeding = reaches.find(({ fed }) => fed[source]);
    if (atSpeed && !launched[source] && !feeding) return resetting[source] ? "control" : "inputs";
    if (isBlind && !beforeFlipFlop[gate] && beforeOutput[gate]) return "outputs";
    if (beforeSlowEnd[gate] && !beforeTimedEnd[gate]) return "slow";
    if (atSpeed && crossesOnly(source, gate)) return "crossing";
    if (clear[gate]) return "other";
    return (feeding ?? reaches.find(({ hides }) => hides[gate]))?.blocker ?? "held";
  };
}
