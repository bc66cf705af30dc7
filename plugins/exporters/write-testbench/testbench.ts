import {
  bitAt,
  instancePath,
  portReference,
  TOP_SCOPE,
  topName,
  verilogName,
} from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { directChains, type Architecture, type Program, type ProgramStep } from "scanloom/sdk/test";
import {
  CYCLE_SHAPES,
  instantNs,
  instantOf,
  stepShapes,
  type Instant,
  type Periods,
} from "../cycle-timing.js";
import { freeClocksText, freeDriver, runningClocks } from "./free-clocks.js";
import { literalOf, stimulusText, streamPinsOf, type StreamPins } from "./stimulus.js";

/** A statement that prints the text as it is. */
export function print(text: string): string {
  return `$write("${text.replace(/[\\"]/g, "\\$&").replaceAll("%", "%%")}");`;
}

/** A vector has at least one bit, even where the design has no such pins. */
export function range(width: number): string {
  return `[0:${Math.max(1, width) - 1}]`;
}

/** Each port gets a wire of its own, which an inout can drive as well. */
function* wiringText(
  netlist: Netlist,
  program: Program,
  free: readonly string[],
): Generator<string> {
  const drivers = new Map([
    ...program.inputs.map((port, pin) => [port, `applied[${pin}]`] as const),
    ...program.clocks.map(
      ({ port }, pin) =>
        [
          port,
          free.includes(port) ? freeDriver(free.indexOf(port), pin) : `clocks[${pin}]`,
        ] as const,
    ),
  ]);
  const wireBits = new Map<string, string>();
  const ports = netlist.signals.filter(({ scope, direction }) => scope === TOP_SCOPE && direction);
  for (const [index, port] of ports.entries()) {
    const bits = port.nets.map((_, place) => portReference(port.name, bitAt(port.range, place)));
    bits.forEach((bit, place) => wireBits.set(bit, `port_${index}[${place}]`));
    yield `  wire ${range(bits.length)} port_${index};\n`;
    if (port.direction === "output") continue;
    yield `  assign port_${index} = {${bits.map((bit) => drivers.get(bit) ?? "1'bz").join(", ")}};\n`;
  }
  const observed = program.outputs.map((port) => wireBits.get(port));
  yield `  assign observed = {${observed.join(", ") || "1'b0"}};\n`;
  const connections = ports.map(({ name }, index) => `\n    .${verilogName(name)}(port_${index})`);
  yield `  ${verilogName(topName(netlist))} dut (${connections.join(",")}\n  );\n`;
}

function* pinNamesText(
  netlist: Netlist,
  program: Program,
  architecture?: Architecture,
): Generator<string> {
  const chains = new Map(architecture ? directChains(architecture).map((c) => [c.scanOut, c]) : []);
  yield "\n  task describe_pin(input integer pin);\n    case (pin)\n";
  for (const [pin, port] of program.outputs.entries()) {
    const chain = chains.get(port);
    if (!chain) {
      yield `      ${pin}: ${print(port)}\n`;
      continue;
    }
    yield `      ${pin}: begin\n        ${print(port)}\n`;
    yield `        if (shifting) ${print(`, chain ${chain.name}`)}\n`;
    yield "        if (shifting) case (shifted)\n";
    for (const [offset, cell] of chain.bits.toReversed().entries()) {
      const bit = cell.state > 0 ? ` bit ${cell.state}` : "";
      yield `          ${offset}: ${print(`, cell ${instancePath(netlist, cell.instance)}${bit}`)}\n`;
    }
    yield "          default: ;\n        endcase\n      end\n";
  }
  yield "      default: ;\n    endcase\n  endtask\n";
}

function delay(from: Instant, to: Instant): string {
  const terms = ["SHIFT_PERIOD", "PERIOD"]
    .map((name, index) => ({ name, factor: Number((to[index] - from[index]).toFixed(6)) }))
    .filter(({ factor }) => factor !== 0)
    .map(({ name, factor }) => `${factor} * ${name}`);
  return `#(${terms.join(" + ").replace("+ -", "- ")})`;
}

/** The statements that pulse the clocks in a cycle, each with its instant, in their order. */
function clockEvents(
  { lead, trail }: Record<"lead" | "trail", Instant>,
  { clocks }: Program,
  periods: Periods,
): [Instant, string][] {
  const pulses = clocks.map(({ port }) =>
    [lead, trail].map((edge) => instantOf(edge, periods, port)),
  );
  const timeOf = (instant: Instant): number => instantNs(instant, periods);
  const instants = new Map([lead, trail, ...pulses.flat()].map((each) => [timeOf(each), each]));
  return [...instants]
    .sort(([a], [b]) => a - b)
    .map(([time, instant]) => {
      const active = Uint8Array.from(pulses, ([from, to]) =>
        Number(timeOf(from) <= time && time < timeOf(to)),
      );
      if (!active.includes(1)) return [instant, "clocks = IDLE;"];
      return [
        instant,
        `clocks = IDLE ^ ${active.includes(0) ? `(pulses & ${literalOf(active)})` : "pulses"};`,
      ];
    });
}

function cycleTasks(program: Program, periods: Periods): string {
  const tasks = Object.entries(CYCLE_SHAPES).map(([name, shape]) => {
    const events: [Instant, string][] = [
      [instantOf(shape.strobe, periods), "compare;"],
      ...clockEvents(shape, program, periods),
      [[1, 0], "cycle = cycle + 1;"],
    ];
    const lines = events.map(
      ([instant, statement], at) =>
        `      ${delay(events[at - 1]?.[0] ?? [0, 0], instant)} ${statement}\n`,
    );
    return `
  task ${name}_cycle;
    begin
      if (cycle == limit) conclude;
      applied = inputs;
${lines.join("")}    end
  endtask
`;
  });
  return tasks.join("");
}

function stimulusTasks(program: Program, { loads, unloads, cyclesPerCall }: StreamPins): string {
  const size = (pins: readonly number[]): string =>
    `[${Math.max(1, pins.length * cyclesPerCall) - 1}:0]`;
  const take = (target: string, pins: readonly number[], source: string): string => {
    const bits = pins.map((pin) => `${target}[${pin}]`).join(", ");
    return bits && `\n      {${bits}} = ${source}[left * ${pins.length} +: ${pins.length}];`;
  };
  return `
  task prepare(
    input integer new_pattern,
    input ${range(program.inputs.length)} new_inputs,
    input ${range(program.clocks.length)} new_pulses,
    input ${range(program.outputs.length)} new_expected
  );
    begin
      pattern = new_pattern;
      inputs = new_inputs;
      pulses = new_pulses;
      expected = new_expected;
      shifting = 0;
      shifted = 0;
    end
  endtask

  // The first cycle's values stand leftmost.
  task shift(input integer count, input ${size(loads)} loads, input ${size(unloads)} unloads);
    integer left;
    for (left = count - 1; left >= 0; left = left - 1) begin
      shifting = 1;${take("inputs", loads, "loads")}${take("expected", unloads, "unloads")}
      slow_cycle;
      shifted = shifted + 1;
    end
  endtask
`;
}

const CHECK_TASKS = `
  task compare;
    integer pin;
    // Both sides are X wherever nothing is expected.
    if ((observed ^ expected) !== (expected ^ expected))
      for (pin = 0; pin < OUTPUTS; pin = pin + 1)
        if (expected[pin] !== 1'bx && observed[pin] !== expected[pin]) begin
          mismatches = mismatches + 1;
          if (mismatches <= SHOWN_MISMATCHES) begin
            if (pattern >= 0) $write("MISMATCH pattern %0d", pattern);
            else if (shifting) $write("MISMATCH chain test");
            else $write("MISMATCH setup");
            $write(", cycle %0d, pin ", cycle);
            describe_pin(pin);
            $display(": expected %b, got %b", expected[pin], observed[pin]);
          end
        end
  endtask

  task conclude;
    if (mismatches == 0) begin
      $display("SCANLOOM PASS %0d cycles", cycle);
      $finish(0);
      #1;
    end else begin
      $display("SCANLOOM FAIL %0d mismatches", mismatches);
      $fatal(0);
      #1;
    end
  endtask
`;

/** What a testbench does in place of some shifts. */
export interface Shortcuts {
  readonly comment: string;
  readonly tasks: Iterable<string>;
  /** The statements for a step; undefined if it is applied as it is. Steps come in their order. */
  callsFor(step: ProgramStep): string | undefined;
}

export function* testbenchText(
  netlist: Netlist,
  program: Program,
  periods: Periods,
  architecture?: Architecture,
  shortcuts?: Shortcuts,
): Generator<string> {
  const pins = streamPinsOf(program);
  yield `// Applies the test program and checks every response. +cycles=N stops after N cycles.
// For delays, define SDF as the name of a file in quotes.${shortcuts?.comment ?? ""}
\`timescale 1ns / 1ps

module scanloom_${shortcuts ? "parallel_" : ""}testbench;
  // In ns: from the slowest clock's launch to its capture, and the length of a cycle, which is at least twice that.
  parameter real PERIOD = ${periods.capturePeriodNs};
  parameter real SHIFT_PERIOD = ${periods.shiftPeriodNs};
  parameter SHOWN_MISMATCHES = 100;
  localparam OUTPUTS = ${program.outputs.length};
  localparam ${range(program.clocks.length)} IDLE = ${literalOf(Uint8Array.from(program.clocks, (clock) => clock.idle))};

  reg ${range(program.inputs.length)} inputs, applied;
  reg ${range(program.clocks.length)} pulses, clocks;
  reg ${range(program.outputs.length)} expected;
  wire ${range(program.outputs.length)} observed;
  reg [63:0] cycle, limit, mismatches;
  reg shifting;
  integer pattern, shifted;

`;
  const free = runningClocks(periods, architecture);
  yield* freeClocksText(netlist, free, architecture);
  yield* wiringText(netlist, program, [...free.keys()]);
  yield CHECK_TASKS + cycleTasks(program, periods) + stimulusTasks(program, pins);
  yield* pinNamesText(netlist, program, architecture);
  yield* shortcuts?.tasks ?? [];
  yield `
\`ifdef SDF
  initial $sdf_annotate(\`SDF, dut);
\`endif

  initial begin
    if (!$value$plusargs("cycles=%d", limit)) limit = ~64'd0;
    cycle = 0;
    mismatches = 0;
    clocks = IDLE;
`;
  yield* stimulusText(program, pins, stepShapes(program, periods), shortcuts?.callsFor);
  yield "    conclude;\n  end\nendmodule\n";
}
