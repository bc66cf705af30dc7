/** Word-level designs on the odd library, written out as gates. */
import { Random } from "../../core/math/random.js";
import { instanceText, libertyText } from "./odd-library.js";

/** By operator: the cells of one bit, from its nets and a maker of inner ones. */
const OPERATORS = {
  xor: (a, b, out) => [["differ", a(0), b(0), out]],
  mix: (a, b, out, inner) => [
    ["tangle", a(0), b(1), a(1), inner(0)],
    ["differ", inner(0), b(0), out],
  ],
  not: (a, _, out) => [["flip", a(0), out]],
};

/**
 * The files for statements split by `;`: `input a b`, `output o`, `r = keep a` (or another cell with
 * one data pin), `s = switch select low high`, and `x = xor a b`, `mix a b` or `not a`.
 */
export function wordDesign(text, width = 4) {
  const bits = [...Array(width).keys()];
  const ports = new Set(["input clock"]);
  const [wires, cells] = [[], []];
  for (const statement of text.split(";")) {
    const words = statement.trim().split(/\s+/);
    if (words[1] !== "=") {
      for (const name of words.slice(1)) ports.add(`${words[0]} [${width - 1}:0] ${name}`);
      continue;
    }
    const [name, , kind, ...operands] = words;
    wires.push(name, `${name}_inner`);
    if (kind === "switch") ports.add(`input ${operands[0]}`);
    for (const bit of bits) {
      const at = (word) => (offset) => `${word}[${(bit + offset) % width}]`;
      const [[a, b, c], out, inner] = [operands.map(at), at(name)(0), at(`${name}_inner`)];
      if (kind === "switch")
        cells.push(instanceText("pick", `${name}${bit}x`, [operands[0], c(0), b(0), out]));
      else if (kind in OPERATORS)
        OPERATORS[kind](a, b, out, inner).forEach(([cell, ...nets], index) =>
          cells.push(instanceText(cell, `${name}_${bit}g${index}`, nets)),
        );
      else {
        const nets = ["clock", a(0), out, ...(kind === "keeptwo" ? [inner(0)] : [])];
        cells.push(instanceText(kind, `\\${name}_reg[${bit}] `, nets));
      }
    }
  }
  const declared = wires.filter((name) => !ports.has(`output [${width - 1}:0] ${name}`));
  const body = [`wire [${width - 1}:0] ${declared.join(", ")};`, ...cells].join("\n");
  return {
    "odd.lib": libertyText(),
    "top.v": `module top (${[...ports].join(", ")});\n${body}\nendmodule\n`,
  };
}

/** Statements for `wordDesign`: registers, operators and switches, with loops, and all observed. */
export function randomDataPath(seed) {
  const random = new Random(seed);
  const pick = (items) => items[random.below(items.length)];
  const registers = Array.from({ length: 3 + random.below(6) }, (_, index) => `r${index}`);
  const statements = ["input a b", "ra = keep a", "rb = keep b"];
  const words = ["ra", "rb", ...(random.below(4) === 0 ? ["b"] : [])];
  const unread = new Set([...words, ...registers]);
  const [switchShare, loops] = [random.below(3), random.below(2)];
  const read = (but) => {
    const all = [...words, ...(loops ? registers : [])].filter((word) => word !== but);
    const fresh = all.filter((word) => unread.has(word));
    const word = pick(fresh.length > 0 && random.below(2) ? fresh : all);
    unread.delete(word);
    return word;
  };
  for (const register of registers) {
    for (let count = random.below(3); count > 0; count--) {
      const [name, first] = [`w${statements.length}`, read()];
      const kind = random.below(3) < switchShare ? `switch s${name}` : pick(["xor", "mix", "mix"]);
      statements.push(`${name} = ${kind} ${first} ${read(first)}`);
      words.push(name);
      unread.add(name);
    }
    const cell = pick(["keep", "keep", "keepbar", "keeptwo"]);
    statements.push(`${register} = ${cell} ${read(register)}`);
    words.push(register);
  }
  for (const [index, word] of [...new Set([registers.at(-1), ...unread])].entries())
    statements.push(`output o${index}`, `o${index} = ${pick(["keep", "keep", "not"])} ${word}`);
  return statements.join("; ");
}
