/** Replays a run in Icarus from its files alone, with faults on the outputs of cells. */
import { compile } from "../plugins/exporters/support.js";

/** The cycles of a vectors.txt, and its header. */
function readVectors(text) {
  const lines = text.trim().split("\n");
  const [[top], inputs, clocks, outputs] = lines
    .slice(0, 4)
    .map((line) => line.split(" ").slice(1));
  const rows = lines.slice(4).map((line) => line.split(" "));
  return { top, inputs, clocks: clocks.map((clock) => clock.split(":")), outputs, rows };
}

/** Evenly spread rows of faults.tsv that have this status, and are on a cell's output. */
export function sampleFaults({ read }, status, count) {
  const rows = read("faults.tsv")
    .trim()
    .split("\n")
    .map((line) => line.split("\t"));
  const fitting = rows.filter((row) => row[0] !== "" && row[2] === "output" && row[4] === status);
  const step = Math.ceil(fitting.length / count);
  return fitting
    .filter((_, index) => index % step === 0)
    .map(([instance, pin, , stuck, , label]) => ({ instance, pin, stuck, label }));
}

/**
 * When a fault acts. A slow one does if its pin had the value in the first of two cycles in a row
 * with scan enable off, and then only in the second. One with a label does under those inputs.
 */
function faultText({ instance, pin, stuck, label }, index, slow) {
  const site = `dut.${instance} .${pin}`;
  const holds = (label?.split(" ") ?? []).map(
    (each) => `dut.${instance} .${each.replace("=", " === 1'b")}`,
  );
  const acts = [`fault == ${index}`, ...holds, ...(slow ? ["armed"] : [])].join(" && ");
  return `wire acts${index} = ${acts};
    always @(acts${index}) if (acts${index}) force ${site} = ${stuck}; else if (fault == ${index}) release ${site};
    always @(launching) if (fault == ${index}) had = ${site} === ${stuck};`;
}

/** Says whether the good design passes, and for each fault whether a compared pin goes surely wrong. */
export function replay({ read }, faults = [], { vectors = "vectors.txt", slow = false } = {}) {
  const { top, inputs, clocks, outputs, rows } = readVectors(read(vectors));
  const bits = (text) => `${text.length}'b${text.replace("-", "0")}`;
  const idle = bits(clocks.map(([, level]) => level).join(""));
  const enable = inputs.length - 1 - inputs.indexOf("scan_enable");
  const all = (ports) => `{${ports.map((port) => `dut.${port} `).join(", ")}}`;
  const testbench = `module replay;
    integer fault, place, wrong = 0, unknown = 0;
    reg [${inputs.length - 1}:0] in;
    reg [${clocks.length - 1}:0] clocks = ${idle};
    reg armed = 0, had = 0, second = 0;
    event launching;
    ${top} dut();
    ${inputs.map((port, at) => `assign dut.${port}  = in[${inputs.length - 1 - at}];`).join("\n")}
    ${clocks.map(([port], at) => `assign dut.${port}  = clocks[${clocks.length - 1 - at}];`).join("\n")}
    wire [${outputs.length - 1}:0] out = ${all(outputs)};
    ${faults.map((each, index) => faultText(each, index, slow)).join("\n")}
    task cycle(input [${inputs.length - 1}:0] values, input [${clocks.length - 1}:0] pulses, input [${outputs.length - 1}:0] expected);
      in = values;
      #10 for (place = 0; place < ${outputs.length}; place++)
        if (expected[place] !== 1'bx && out[place] !== expected[place])
          if (out[place] === !expected[place]) wrong++; else unknown++;
      if (wrong > 0) begin $display("wrong"); $finish; end
      -> launching;
      #1 clocks = ${idle} ^ pulses;
      #10 clocks = ${idle};
      #10 second = !second && ${slow ? `!in[${enable}]` : 0};
      armed = second && had;
    endtask
    initial begin
      #1 if (!$value$plusargs("fault=%d", fault)) fault = -1;
      ${rows.map(([values, pulses, expected, repeat = "*1"]) => `repeat (${repeat.slice(1)}) cycle(${[values, pulses, expected].map(bits)});`).join("\n")}
      if (unknown == 0) $display("passed");
    end
  endmodule`;
  const simulate = compile(
    { "replay.v": testbench, "netlist.v": read("netlist.v"), "cells.v": read("cells.v") },
    ["-s", "replay"],
  );
  return {
    passes: simulate().output.includes("passed"),
    caught: faults.map((_, index) => simulate(`+fault=${index}`).output.includes("wrong")),
  };
}

/** The good design passes, and the faults that are called detected fail. */
export function expectTrueClaims(made, options) {
  const faults = sampleFaults(made, "detected", 12);
  expect(faults.length).toBeGreaterThan(5);
  const { passes, caught } = replay(made, faults, options);
  expect(passes).toBe(true);
  expect(faults.filter((_, index) => !caught[index])).toEqual([]);
}
