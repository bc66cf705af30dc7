import { NamePool, pathParts, topName, X, Z, type Netlist } from "scanloom/sdk/netlist";
import { chainsOf, directChains, stepLength, stilSafe } from "scanloom/sdk/test";
import type { Architecture, Chain, Program } from "scanloom/sdk/test";
import { CYCLE_SHAPES, instantNs, instantOf, stepShapes } from "../cycle-timing.js";
import type { CycleShape, Instant, Periods } from "../cycle-timing.js";
import { Procedures, TABLE_NAMES, type Group } from "./procedures.js";
import { CHARACTERS, signalsOf, type Signal } from "./signals.js";

const NAMES_PER_LINE = 6;
const DRIVE_EVENTS = "DUNZ";
const COMPARE_EVENTS = "LHX";

function groupText({ name, signals, attribute }: Group): string {
  const terms = signals.map(
    (signal, place) =>
      (place === 0 ? "" : place % NAMES_PER_LINE ? " + " : " +\n      ") + signal.name,
  );
  return `   ${name} = '${terms.join("")}'${attribute ? ` { ${attribute}; }` : ";"}\n`;
}

function* tableText(
  shape: CycleShape,
  periods: Periods,
  groups: readonly (Group | undefined)[],
  signals: readonly Signal[],
): Generator<string> {
  const { strobe, lead, trail } = CYCLE_SHAPES[shape];
  const timeOf = (instant: Instant, port?: string): string =>
    `'${instantNs(instantOf(instant, periods, port), periods)}ns'`;
  const strobeAt = timeOf(strobe);
  const waveform = (name: string, character: string, events: string): string =>
    `         ${name} { ${character} { ${events} } }\n`;
  const drive = (value: number): string => `'0ns' ${DRIVE_EVENTS[value]};`;
  const compare = (value: number): string => `'0ns' X; ${strobeAt} ${COMPARE_EVENTS[value]};`;
  const [inputs, outputs, inouts] = groups;
  yield `   WaveformTable ${TABLE_NAMES[shape]} {\n      Period '${periods.shiftPeriodNs}ns';\n`;
  yield "      Waveforms {\n";
  for (const driven of [0, 1, X, Z]) {
    if (inputs) yield waveform(inputs.name, "01NZ"[driven], drive(driven));
    for (const expected of driven === X ? [X] : [0, 1, X]) {
      const character = CHARACTERS[driven][expected];
      if (outputs && driven === Z) yield waveform(outputs.name, character, compare(expected));
      if (inouts) yield waveform(inouts.name, character, `${drive(driven)} ${compare(expected)}`);
    }
  }
  for (const { name, reference, clock, idle } of signals) {
    if (clock < 0) continue;
    const [leadAt, trailAt] = [timeOf(lead, reference), timeOf(trail, reference)];
    const edges = `${leadAt} ${DRIVE_EVENTS[1 - idle]}; ${trailAt} ${DRIVE_EVENTS[idle]};`;
    yield waveform(name, "P", `${drive(idle)} ${edges}`);
  }
  yield "      }\n   }\n";
}

/** A `!` stands wherever the data is inverted on its way from one cell to the next. */
function* chainText(
  netlist: Netlist,
  chain: Chain,
  nameOf: ReadonlyMap<string, string>,
): Generator<string> {
  yield `   ScanChain "${stilSafe(chain.name)}" {\n      ScanLength ${chain.bits.length};\n`;
  yield `      ScanIn ${nameOf.get(chain.scanIn)};\n      ScanOut ${nameOf.get(chain.scanOut)};\n`;
  yield `      ScanInversion ${Number(chain.inverted)};\n      ScanCells`;
  const { instanceScope, instanceName } = netlist;
  let inverted = false;
  for (const cell of chain.bits) {
    const { instance, state } = cell;
    const path = pathParts(netlist, instanceScope[instance], instanceName[instance]);
    const name = [topName(netlist), ...path, ...(state > 0 ? [state] : [])].join(".");
    yield `\n         ${cell.inverted === inverted ? "" : "! "}"${stilSafe(name)}"`;
    inverted = cell.inverted;
  }
  const clocks = [...new Set(chain.bits.map((cell) => nameOf.get(cell.clock)))];
  // Not every reader takes a list here, and the shift procedure names the clocks anyway.
  const clock = clocks.length === 1 ? `      ScanMasterClock ${clocks[0]};\n` : "";
  yield `${chain.inverted === inverted ? "" : " !"};\n${clock}   }\n`;
}

function* patternText(program: Program, procedures: Procedures): Generator<string> {
  const resting = procedures.assignAll(({ direction, clock, idle }) =>
    clock >= 0 || direction === "In" ? `${idle}` : "X",
  );
  yield `Pattern "_pattern_" {\n   W ${TABLE_NAMES.slow};\n`;
  yield `   "precondition all Signals": C { ${resting}}\n`;
  const labels = new NamePool();
  let previous = "";
  for (const [index, step] of program.steps.entries()) {
    if (stepLength(step) === 0) continue;
    const pattern = step.kind === "shift" ? step.loadedPattern : step.pattern;
    let label = pattern === undefined ? "setup" : `pattern ${pattern}`;
    if (pattern === undefined && step.kind === "shift") {
      const unloaded = step.unloadedPattern;
      label = unloaded === undefined ? "chain test" : `end ${unloaded} unload`;
    }
    yield `   ${label === previous ? "" : `"${labels.take(label)}": `}${procedures.call(index)}\n`;
    previous = label;
  }
  yield "}\n";
}

export function* stilText(
  netlist: Netlist,
  program: Program,
  periods: Periods,
  architecture?: Architecture,
  supplies: ReadonlySet<string> = new Set(),
): Generator<string> {
  const ports = signalsOf(netlist, program);
  const signals = ports.filter(({ reference }) => !supplies.has(reference));
  const shapes = stepShapes(program, periods);
  const direct = architecture ? directChains(architecture) : [];
  const procedures = new Procedures(signals, program, shapes, direct);
  const timingGroups = ["In", "Out", "InOut"].map((wanted) =>
    procedures.addGroup(`_${wanted.toLowerCase()}`, ({ direction }) => direction === wanted),
  );
  const chains = architecture ? chainsOf(architecture) : [];
  const roles = new Map<string, string>();
  for (const { scanIn, scanOut } of chains) roles.set(scanIn, "ScanIn").set(scanOut, "ScanOut");

  yield `STIL 1.0;\n\nHeader {\n   Title "Test program of ${stilSafe(program.top)}";\n`;
  yield '   Source "Scanloom";\n}\n\nSignals {\n';
  for (const { name, direction, reference } of ports) {
    const type = supplies.has(reference) ? "Supply" : direction;
    yield `   ${name} ${type}${roles.has(reference) ? ` { ${roles.get(reference)}; }` : ";"}\n`;
  }
  yield "}\n\nSignalGroups {\n";
  yield* procedures.groups.map(groupText);
  yield "}\n\nTiming {\n";
  for (const shape of new Set(["slow" as const, ...shapes])) {
    yield* tableText(shape, periods, timingGroups, signals);
  }
  yield "}\n\n";
  if (direct.length > 0) {
    const nameOf = new Map(signals.map(({ reference, name }) => [reference, name]));
    yield "ScanStructures {\n";
    for (const chain of direct) yield* chainText(netlist, chain, nameOf);
    yield "}\n\n";
  }
  yield 'PatternBurst "_burst_" {\n   PatList { "_pattern_" { } }\n}\n\n';
  yield 'PatternExec {\n   PatternBurst "_burst_";\n}\n\nProcedures {\n';
  yield* procedures.definitions();
  yield "}\n\n";
  yield* patternText(program, procedures);
}
