import { join } from "node:path";
import { PADS } from "../../support/chip-design.js";
import { libertyText } from "../../support/odd-library.js";
import { run } from "../../support/run.js";
import { filesWith } from "../../support/small-design.js";
import { compile } from "../exporters/support.js";

export const libraries = (changes = {}) =>
  filesWith({ "odd.lib": libertyText(changes), "pads.lib": PADS });

/** Runs a recipe on Verilog for the odd library and its pads, and checks each fault that it calls detected. */
export function runOn(recipe, verilog, params = {}, changes = {}) {
  const files = [...libraries(changes), ...filesWith({ "top.v": verilog })];
  return run(recipe, files, { verify: "faults", ...params });
}

/** Runs a recipe on the netlist of an earlier run, or on a changed text of it, with its test.json. */
export function takeUp(recipe, made, params = {}, text = made.read("netlist.v")) {
  const files = [...filesWith({ "laid-out.v": text }), join(made.out, "test.json")];
  return run(recipe, [...libraries(), ...files], params);
}

/** What Icarus prints for a module `bench` around a run's netlist. */
export function printedBy({ read }, body) {
  const files = {
    "bench.v": `module bench; ${body} endmodule`,
    "netlist.v": read("netlist.v"),
    "cells.v": read("cells.v"),
  };
  return compile(files, ["-s", "bench"])().output.trim();
}

/** Six flip-flops with logic between them, and three spare pins that normal operation reads. */
export const BLOCK = `module top (input ck, input live, input [3:0] in, output [1:0] out);
  wire [5:0] q, d;
  differ g0 (.a(in[0]), .b(q[5]), .o(d[0]));
  notboth g1 (.a(in[1]), .b(q[0]), .o(d[1]));
  differ g2 (.a(in[2]), .b(q[1]), .o(d[2]));
  tangle g3 (.a(q[0]), .b(q[2]), .c(q[4]), .o(d[3]));
  pick g4 (.which(q[3]), .a(q[1]), .b(in[0]), .o(d[4]));
  differ g5 (.a(q[4]), .b(q[2]), .o(d[5]));
  ${[0, 1, 2, 3, 4, 5].map((at) => `keepclear f${at} (.tick(ck), .x(d[${at}]), .live(live), .o(q[${at}]));`).join("\n  ")}
  both o0 (.a(q[3]), .b(q[5]), .o(out[0]));
  either o1 (.a(q[2]), .b(q[4]), .o(out[1]));
endmodule
`;

export const SHARED = {
  newPorts: false,
  testMode: "in[3]",
  scanEnable: "in[2]",
  scanIn: "in[0]",
  scanOut: "out[0]",
};

/** The block with a register `mode`, which takes in[1] while in[3] is 1. */
export const WITH_MODE = BLOCK.replace(
  "endmodule",
  `wire mode_next, mode_q;
  pick mode_pick (.which(in[3]), .a(mode_q), .b(in[1]), .o(mode_next));
  keepclear mode (.tick(ck), .x(mode_next), .live(live), .o(mode_q));
endmodule`,
);

export const ENTER_MODE =
  "top top\ninputs live in[3] in[1]\nclocks ck:0\noutputs -\n000 0 -\n111 1 -\n";
