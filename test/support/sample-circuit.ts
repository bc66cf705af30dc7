import { fileWith } from "./environment.js";

/** A seeded .bench circuit with loops through its flip-flops, and a reset that reaches them all. */
export function sampleCircuit(flipFlops = 14, seed = 3) {
  let state = seed;
  const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
  const signals = ["a", "b", "c", "d"];
  const lines = [...signals, "run"].map((name) => `INPUT(${name})`);
  for (let bit = 0; bit < flipFlops; bit++) {
    const near = () => `q${(bit + flipFlops - 1 - below(4)) % flipFlops}`;
    const kind = () => ["AND", "OR", "NAND", "NOR", "XOR"][below(5)];
    lines.push(
      `m${bit} = ${kind()}(${near()}, ${signals[below(4)]})`,
      `n${bit} = ${bit % 2 ? "XOR" : kind()}(m${bit}, ${near()})`,
      `d${bit} = AND(n${bit}, run)`,
      `q${bit} = DFF(d${bit})`,
    );
    if (bit % 4 === 3) lines.push(`OUTPUT(n${bit})`);
  }
  return fileWith("sample.bench", lines.join("\n"));
}
