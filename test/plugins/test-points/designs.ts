/** Designs that resist random patterns, or need many generated ones. */
import { packagePath } from "../../../core/package-root.js";
import { filesWith } from "../../support/small-design.js";

export const LIBRARY = packagePath("recipes/designs/loom.lib");
const upTo = (count) => [...Array(count).keys()];

/**
 * A key of 24 bits opens the way for four results. All its nets and cells start with `name`, and `guest` is mixed into
 * the last result.
 */
export function lock(name, clock, guest = "in") {
  const lines = [];
  const gate = (cell, output, ...inputs) => {
    const pins = inputs.map((input, at) => `.I${at}(${input})`).join(", ");
    lines.push(
      `wire ${name}_${output}; ${cell} ${name}_${output}_g (${pins}, .O(${name}_${output}));`,
    );
    return `${name}_${output}`;
  };
  const store = (output, data) =>
    lines.push(`lm_flop ${output}_reg (.CLK(${clock}), .DIN(${data}), .OUT(${output}));`);
  const keys = upTo(24).map((bit) => `${name}_key${bit}`);
  const results = upTo(4).map((bit) => `${name}_result${bit}`);
  keys.forEach((key, bit) => store(key, keys[bit - 1] ?? "in"));
  const terms = [...keys];
  for (let at = 0; at + 1 < terms.length; at += 2)
    terms.push(gate("lm_and2", `match${at / 2}`, terms[at], terms[at + 1]));
  results.forEach((result, bit) => {
    const sum = gate("lm_xor2", `sum${bit}`, result, results[(bit + 1) % 4]);
    const next = gate("lm_nand2", `next${bit}`, sum, terms.at(-1));
    store(result, bit < 3 ? next : gate("lm_xor2", "mixed", next, guest));
  });
  return `wire ${[...keys, ...results].join(", ")};\n${lines.join("\n")}`;
}

export function chip(body, more = {}, ports = "") {
  const text = `(* blackbox *) module ram (input A, output Q); endmodule
    module chip (input clk, in, ${ports} output out);\n${body}\nassign out = a_result0;\nendmodule\n`;
  return [LIBRARY, ...filesWith({ "chip.v": text, ...more })];
}

/** One of 32 words is read, so the faults of different words cannot share a pattern. */
export function readPort() {
  const lines = ["INPUT(in)", "OUTPUT(last)"];
  const stored = [...upTo(5).map((bit) => `a${bit}`), ...upTo(32).map((word) => `w${word}`)];
  stored.forEach((name, at) => lines.push(`${name} = DFF(${stored[at - 1] ?? "in"})`));
  for (const bit of upTo(5)) lines.push(`n${bit} = NOT(a${bit})`);
  for (const word of upTo(32)) {
    const address = upTo(5).map((bit) => ((word >> bit) & 1 ? `a${bit}` : `n${bit}`));
    lines.push(`s${word} = AND(${address})`, `t${word} = AND(s${word}, w${word})`);
  }
  for (const group of upTo(8))
    lines.push(`g${group} = OR(${upTo(4).map((at) => `t${4 * group + at}`)})`);
  lines.push(`read = OR(${upTo(8).map((group) => `g${group}`)})`, "last = DFF(read)");
  return filesWith({ "port.bench": `${lines.join("\n")}\n` });
}

/** The rows of test-points.tsv. */
export function pointsOf({ read }) {
  const [header, ...rows] = read("test-points.tsv")
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));
  return rows.map((row) => Object.fromEntries(header.map((name, at) => [name, row[at]])));
}
