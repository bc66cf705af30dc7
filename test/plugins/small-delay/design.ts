/** A small design with a false longest path, on a library whose delays do not depend on load or slew. */
import { filesWith } from "../../support/small-design.js";

/** Each cell's function, in Liberty and in JavaScript, and its delays to rise and to fall. */
export const CELLS = {
  slow: ["A", (a) => a, 1, 0.9],
  inv: ["!A", (a) => a ^ 1, 0.13, 0.11],
  and2: ["A & B", (a, b) => a & b, 0.23, 0.19],
  xor2: ["A ^ B", (a, b) => a ^ b, 0.31, 0.37],
  aoi: ["!((A & B) | C)", (a, b, c) => ((a & b) | c) ^ 1, 0.29, 0.17],
  mux: ["(A & !C) | (B & C)", (a, b, c) => (c ? b : a), 0.41, 0.43],
};
export const [LAUNCH_NS, SETUP_NS, PERIOD_NS] = [0.2, 0.1, 5];

/**
 * Each gate is named for its net. `a` reaches `m` slowly while `s` is 1, and `m` reaches `n` slowly
 * while `s` is 0, so no transition takes both detours. Three slow cells feed `g`, whose faults
 * show at once in `x`, and only rarely by the long way to `y`.
 */
export const GATES = {
  a1: "slow a",
  a2: "slow a1",
  m: "mux a a2 s",
  m1: "slow m",
  n: "mux m1 m s",
  b1: "slow b",
  c1: "slow c",
  w1: "slow w",
  e: "xor2 b1 c1",
  g: "xor2 e w1",
  g1: "slow g",
  g2: "slow g1",
  h: "and2 a s",
  k: "and2 h z",
  p: "and2 g2 k",
  q: "aoi p y w",
  na: "xor2 a in",
  nb: "inv x",
  nc: "xor2 c y",
  ns: "xor2 s w",
  nw: "xor2 x y",
};
/** Each flip-flop's output, and its input. */
export const FLOPS = { a: "na", b: "nb", c: "nc", s: "ns", w: "nw", x: "g", y: "q", z: "n" };

const PINS = ["A", "B", "C"];
const table = (name, timeNs) => `${name} (scalar) { values ("${timeNs}"); }`;
const input = (name, more = "") =>
  `pin (${name}) { direction : input; capacitance : 0.001; ${more} }`;
const arc = (from, kind, rise, fall) =>
  `timing () { related_pin : "${from}"; ${kind}; ${table("cell_rise", rise)} ${table("cell_fall", fall)} }`;

function flipFlop(name, next, inputs) {
  const setup = `timing () { related_pin : "CK"; timing_type : setup_rising;
    ${table("rise_constraint", SETUP_NS)} ${table("fall_constraint", SETUP_NS)} }`;
  return `cell (${name}) { area : ${4 + inputs.length};
    ff (IQ, IQN) { clocked_on : "CK"; next_state : "${next}"; }
    ${input("CK", "clock : true;")} ${inputs.map((pin) => input(pin, setup)).join("\n")}
    pin (Q) { direction : output; function : "IQ"; ${arc("CK", "timing_type : rising_edge", LAUNCH_NS, LAUNCH_NS)} } }`;
}

function liberty() {
  const gates = Object.entries(CELLS).map(([name, [text, { length }, rise, fall]]) => {
    const pins = PINS.slice(0, length);
    const arcs = pins.map((pin) => arc(pin, "timing_sense : non_unate", rise, fall));
    return `cell (${name}) { area : 1; ${pins.map((pin) => input(pin)).join("\n")}
      pin (O) { direction : output; function : "${text}"; ${arcs.join("\n")} } }`;
  });
  return `library (steady) { time_unit : "1ns"; capacitive_load_unit (1, pf);
    ${gates.join("\n")}
    ${flipFlop("flop", "D", ["D"])}
    ${flipFlop("scanflop", "(D & !SE) | (SI & SE)", ["D", "SI", "SE"])} }`;
}

function verilog() {
  const gates = Object.entries(GATES).map(([net, text]) => {
    const [cell, ...inputs] = text.split(" ");
    return `${cell} ${net}_gate (${inputs.map((each, at) => `.${PINS[at]}(${each})`)}, .O(${net}));`;
  });
  const flops = Object.entries(FLOPS).map(
    ([q, d]) => `flop ${q}_reg (.CK(clk), .D(${d}), .Q(${q}));`,
  );
  return `module chip (input clk, in);
    wire ${Object.keys({ ...GATES, ...FLOPS })};
    ${[...gates, ...flops].join("\n")}
  endmodule`;
}

/** `exceptions` are added to the SDC; with `null` there is no SDC. */
export function designFiles(exceptions = "") {
  const sdc = `create_clock -name clock -period ${PERIOD_NS} clk\n${exceptions}`;
  const files = { "chip.v": verilog(), "steady.lib": liberty() };
  return filesWith(exceptions === null ? files : { ...files, "chip.sdc": sdc });
}
