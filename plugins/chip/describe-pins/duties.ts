/** What a tester does with each pin that the test hardware needs. */
import { findPort, type Netlist } from "scanloom/sdk/netlist";
import {
  freeClocksOf,
  architectureIn,
  chainsOf,
  chipPinsOf,
  type Architecture,
  type Mode,
} from "scanloom/sdk/test";

export interface Duty {
  readonly pin: string;
  readonly how: string;
}

function each(pins: Iterable<string>, how: string): Duty[] {
  return Array.from(new Set(pins), (pin) => ({ pin, how }));
}

function atLevels(
  levels: Iterable<readonly [string, number]>,
  how: (level: number) => string,
): Duty[] {
  return Array.from(levels, ([pin, level]) => ({ pin, how: how(level) }));
}

function isHeldBySome(modes: readonly Mode[], pin: string): boolean {
  return modes.some(({ held }) => Object.hasOwn(held, pin));
}

/** The duties that no mode changes. */
export function commonDuties(
  netlist: Netlist,
  { protocol }: Architecture,
  modes: readonly Mode[],
): Duty[] {
  const { clocks, constants, resets, scanEnables, enablingVector = [], scanHold } = protocol;
  const { outputEnables, uses } = chipPinsOf(protocol);
  const running = freeClocksOf(protocol).flatMap(
    ({ source, references = {} }) =>
      findPort(netlist, source)?.reference ?? Object.keys(references),
  );
  const triggers = [...uses].flatMap(([pin, { option }]) => (option === "clockTrigger" ? pin : []));
  const isFixed = ([pin]: readonly [string, number]): boolean =>
    findPort(netlist, pin) !== undefined && !isHeldBySome(modes, pin) && !triggers.includes(pin);
  const contested = [...outputEnables.keys()].filter(
    (pin) => findPort(netlist, pin)!.direction === "input" && !uses.has(pin),
  );
  return [
    ...atLevels(
      clocks.filter(({ port }) => !running.includes(port)).map(({ port, idle }) => [port, idle]),
      (idle) => `pulse, rest at ${idle}`,
    ),
    ...each(running, "keep running at its own speed"),
    ...each(triggers, "1 around a launch and its capture, else 0"),
    ...atLevels([...constants].filter(isFixed), (level) => `hold at ${level}`),
    ...atLevels(scanEnables, (level) => `${level} in shift, ${level ^ 1} in capture`),
    ...atLevels([...resets, ...enablingVector], (level) =>
      scanEnables.size > 0 ? `${level} in shift` : `rest at ${level}`,
    ),
    ...each(scanHold === undefined ? [] : [scanHold], "1 while the scan cells wait"),
    ...each(contested, "drive through a resistor, since its pad may drive too"),
  ];
}

/** The duties of one mode. */
export function dutiesIn(design: Architecture, mode: Mode, modes: readonly Mode[]): Duty[] {
  const { held, layers, script = [] } = mode;
  const chains = chainsOf(architectureIn(design, mode));
  const { uses } = chipPinsOf(design.protocol);
  const isDriven = (pin: string): boolean =>
    script.some(({ inputs }) => Object.hasOwn(inputs, pin));
  // A pin that another mode holds otherwise is not among the common duties.
  const kept = [...design.protocol.constants].filter(
    ([pin]) => !isDriven(pin) && isHeldBySome(modes, pin),
  );
  const scripted = (side: "inputs" | "expected"): string[] =>
    [...uses.keys()].filter(
      (pin) => !Object.hasOwn(held, pin) && script.some((row) => Object.hasOwn(row[side], pin)),
    );
  return [
    ...atLevels(new Map([...kept, ...Object.entries(held)]), (level) => `hold at ${level}`),
    ...each(
      chains.map(({ scanIn }) => scanIn),
      "shift in",
    ),
    ...each(
      layers.flatMap(({ steering = [] }) => steering),
      "steer during shift",
    ),
    ...each(
      chains.map(({ scanOut }) => scanOut),
      "compare",
    ),
    ...each(scripted("inputs"), "drive as vectors.txt says"),
    ...each(scripted("expected"), "compare"),
  ];
}
