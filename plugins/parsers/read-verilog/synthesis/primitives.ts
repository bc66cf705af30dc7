/** Yosys reads no pull sources, switches or unnamed tables, so they pass it as instances of black boxes. */
import { NamePool, verilogName } from "scanloom/sdk/netlist";
import { PULL_CELLS } from "../../netlists/pull-cells.js";
import { isStrength, SWITCH_CELL } from "../module.js";
import { Tokens } from "./tokens.js";

export const PRIMITIVE_STUBS = [
  ...Array.from(PULL_CELLS.values(), ({ name }) => `${name}(inout Y)`),
  `${SWITCH_CELL}(inout A, inout B)`,
]
  .map((header) => `(* blackbox, keep *) module ${header}; endmodule\n`)
  .join("");

export function withNamedPrimitives(text: string, isTable: (type: string) => boolean): string {
  const tokens = new Tokens(text);
  let names: NamePool | undefined;
  const madeUpName = (stem: string): string => {
    names ??= new NamePool(Array.from({ length: tokens.length }, (_, at) => tokens.name(at)));
    return verilogName(names.take(`${stem}_gate`));
  };
  for (let at = 0; at < tokens.length; at++) {
    const word = tokens.at(at);
    const name = tokens.name(at);
    const startsItem = /^(;|begin|end\w*|generate)$/.test(tokens.at(at - 1));
    const table = name && startsItem && isTable(name) ? word : undefined;
    const type = /^r?tran$/.test(word) ? SWITCH_CELL : (PULL_CELLS.get(word)?.name ?? table);
    if (!type) continue;
    let first = at + 1;
    if (tokens.at(first) === "(" && isStrength(tokens.at(first + 1))) first = tokens.after(first);
    if (tokens.at(first) === "#") first = tokens.after(first + 1);
    tokens.replace(at, first, type);
    at = tokens.find(first, ";");
    for (const [from] of tokens.items(first, at))
      if (tokens.at(from) === "(") tokens.replace(from, from, madeUpName(name || word));
  }
  return tokens.edited();
}
