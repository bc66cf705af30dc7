/** A test mode that is no port: what must stand still for it to last, and what ends it. */
import {
  logicModelOf,
  logicUnder,
  markFanin,
  ProgramPins,
  testerPorts,
} from "scanloom/sdk/circuit";
import type { LogicModel, StoredBit } from "scanloom/sdk/circuit";
import { cellOf, instancePath, ONE, X, ZERO, type Bit, type Netlist } from "scanloom/sdk/netlist";
import { DftError, listSome } from "scanloom/sdk/plugin";
import { CycleSimulator } from "scanloom/sdk/simulation";
import { expandProgram, type PinUse, type PortLevel } from "scanloom/sdk/test";
import type { Setup } from "./setup-file.js";

/** A key in a register; a net that more bits decide is not meant as a mode. */
const MOST_REGISTERS = 64;
/** The clocks that a reset may take to arrive, as through a synchroniser. */
const MOST_RESET_CLOCKS = 4;

export interface InnerTestMode {
  readonly constants: ReadonlyMap<string, Bit>;
  readonly uses: ReadonlyMap<string, PinUse>;
  readonly keepsMode?: PortLevel;
}

function refuse(name: string, reason: string, hint: string): never {
  throw new DftError("bad-test-mode", {
    message: `\`${name}\` cannot serve as \`testMode\`: ${reason}.`,
    hint,
  });
}

/** Runs the set-up from an unknown state, checks what it expects, and returns the simulator at its end. */
export function afterSetup(netlist: Netlist, { file, clocks, rows, lines }: Setup): CycleSimulator {
  const none = new Map();
  const pins = new ProgramPins(netlist, {
    clocks,
    constants: none,
    resets: none,
    scanEnables: none,
  });
  const program = { ...pins.header, steps: rows.map((row) => pins.scripted(row)) };
  const simulator = new CycleSimulator(logicModelOf(netlist), program);
  for (const cycle of expandProgram(program)) {
    simulator.apply(cycle);
    const [wrong] = simulator.mismatches(cycle, 0);
    if (wrong) {
      const message = `\`${program.outputs[wrong.output]}\` is not sure to be ${cycle.expected[wrong.output]} here.`;
      const hint = "All state starts unknown, and outputs are compared before the clocks pulse.";
      throw file.error(
        "bad-setup",
        message,
        lines[program.steps.findIndex((step) => step === cycle.step)],
        hint,
      );
    }
    simulator.pulse(cycle);
  }
  return simulator;
}

function coneOf({ circuit }: LogicModel, gates: readonly number[]): Uint8Array {
  const marks = new Uint8Array(circuit.size);
  for (const gate of gates) if (gate >= 0) marks[gate] = 1;
  return markFanin(circuit, marks);
}

/** The first input that by itself brings the mode to 0 from any state, and the state that it leaves. */
function findEnding(
  logic: LogicModel,
  mode: number,
  registers: readonly StoredBit[],
  held: ReadonlyMap<string, Bit>,
): { keepsMode: PortLevel; values: Uint8Array } | undefined {
  let bits = registers;
  for (let clocks = 0; clocks < MOST_RESET_CLOCKS; clocks++) {
    const cone = coneOf(
      logic,
      bits.flatMap(({ output, next, clear, preset }) => [output, next, clear, preset]),
    );
    const resets = coneOf(
      logic,
      bits.flatMap(({ clear, preset }) => [clear, preset]),
    );
    const ports = [...testerPorts(logic)].filter(([gate]) => cone[gate]);
    for (const [, port] of ports.sort(([a], [b]) => resets[b] - resets[a])) {
      for (const active of [0, 1] as const) {
        if (held.get(port) === active) continue;
        const levels = new Map<string | number, Bit>([[port, active]]);
        let { values } = logicUnder(logic, levels);
        for (let clock = 0; clock <= clocks; clock++) {
          for (const { kind, output, next, clear, preset } of bits) {
            const loaded = kind === "flip-flop" ? values[next] : X;
            const value = values[clear] === ONE ? ZERO : values[preset] === ONE ? ONE : loaded;
            if (value !== X) levels.set(output, value as Bit);
          }
          ({ values } = logicUnder(logic, levels));
        }
        if (values[mode] === ZERO) return { keepsMode: { port, level: active ? 0 : 1 }, values };
      }
    }
    bits = logic.bits.filter(({ output }) => cone[output]);
  }
  return undefined;
}

/** `net` is what `name` means, and `held` has the inputs that the test holds anyway. */
export function innerTestMode(
  netlist: Netlist,
  name: string,
  net: number,
  held: ReadonlyMap<string, Bit>,
  setup?: CycleSimulator,
): InnerTestMode {
  const logic = logicModelOf(netlist);
  const mode = logic.netGate[net];
  const { source, inverted } = logicUnder(logic, new Map());
  const copied = testerPorts(logic).get(source[mode]);
  if (copied !== undefined) {
    const off = inverted[mode] as Bit;
    return {
      constants: new Map([[copied, off ? 0 : 1]]),
      uses: new Map([[copied, { option: "testMode", off }]]),
    };
  }
  if (!setup)
    refuse(
      name,
      "it lies inside the design, and nothing sets it",
      "Give the cycles that do as `setup`.",
    );
  if (!setup.lanesAt(mode, ONE))
    refuse(
      name,
      `it is ${setup.lanesAt(mode, ZERO) ? "0" : "unknown"} after the set-up`,
      "Let `setup` reset the design, and then write the mode.",
    );

  const cone = coneOf(logic, [mode]);
  const registers = logic.bits.filter(({ output }) => cone[output]);
  const pathOf = ({ instance }: StoredBit): string => instancePath(netlist, instance);
  const odd = registers.filter(
    ({ kind, instance }) => kind === "latch" || cellOf(netlist, instance).states.length > 1,
  );
  if (odd.length > 0 || registers.length > MOST_REGISTERS)
    refuse(
      name,
      `it depends on ${listSome((odd.length > 0 ? odd : registers).map(pathOf))}`,
      `Name a pin that at most ${MOST_REGISTERS} flip-flops of one bit decide.`,
    );
  const sources = [
    ...[...testerPorts(logic)].filter(([gate]) => cone[gate]),
    ...registers.map((bit) => [bit.output, pathOf(bit)] as const),
  ];
  const constants = new Map(
    sources.flatMap(([gate, each]) =>
      ([0, 1] as const).flatMap((level) =>
        setup.lanesAt(gate, level) ? [[each, level] as const] : [],
      ),
    ),
  );
  if (logicUnder(logic, constants).values[mode] !== ONE)
    refuse(name, "the test cannot hold all that decides it", "Name the output of a flip-flop.");
  if (registers.length === 0) return { constants, uses: new Map() };

  const ending = findEnding(logic, mode, registers, held);
  if (!ending)
    refuse(
      name,
      "no single input clears it, so a chip that woke up in test mode could not leave",
      "Give its register a reset from a pin.",
    );
  const { keepsMode, values } = ending;
  const uses = new Map<string, PinUse>();
  for (const bit of registers) {
    const off = values[bit.output] === X ? undefined : (values[bit.output] as Bit);
    uses.set(pathOf(bit), { option: "testMode", off });
  }
  return { constants: constants.set(keepsMode.port, keepsMode.level), uses, keepsMode };
}
