/** Yosys' own one-bit cells, such as `$_DFFE_PN0P_`, as built-in cells. */
import type { Part } from "scanloom/sdk/hardware";
import { gateCell, multiplexerCell, storageCell, threeStateCell } from "scanloom/sdk/netlist";
import { tieCell, type Bit, type Cell, type GateName } from "scanloom/sdk/netlist";

/** The last part drives the last port. */
export interface YosysCell {
  readonly ports: readonly string[];
  readonly parts: readonly Part[];
}

/** A port by its name, or a cell with what is on its inputs. */
type Tree = string | readonly [Cell, ...Tree[]];

const gate = (name: GateName, ...inputs: Tree[]): Tree => [
  gateCell(name, inputs.length),
  ...inputs,
];
const choose = (select: Tree, low: Tree, high: Tree): Tree => [
  multiplexerCell(),
  low,
  high,
  select,
];

/** The last select chooses between the halves of the data. */
function multiplexerTree(data: string, selects: string): Tree {
  if (selects === "") return data;
  const [low, high] = [data.slice(0, data.length / 2), data.slice(data.length / 2)].map((half) =>
    multiplexerTree(half, selects.slice(0, -1)),
  );
  return choose(selects.at(-1)!, low, high);
}

function gateTree(kind: string): Tree | undefined {
  if (/^(N?AND|NOR|X?OR|XNOR)$/.test(kind)) return gate(kind.toLowerCase() as GateName, "A", "B");
  const trees: Record<string, Tree> = {
    BUF: gate("buf", "A"),
    NOT: gate("not", "A"),
    ANDNOT: gate("and", "A", gate("not", "B")),
    ORNOT: gate("or", "A", gate("not", "B")),
    AOI3: gate("nor", gate("and", "A", "B"), "C"),
    OAI3: gate("nand", gate("or", "A", "B"), "C"),
    AOI4: gate("nor", gate("and", "A", "B"), gate("and", "C", "D")),
    OAI4: gate("nand", gate("or", "A", "B"), gate("or", "C", "D")),
    MUX: choose("S", "A", "B"),
    NMUX: gate("not", choose("S", "A", "B")),
    MUX4: multiplexerTree("ABCD", "ST"),
    MUX8: multiplexerTree("ABCDEFGH", "STU"),
    MUX16: multiplexerTree("ABCDEFGHIJKLMNOP", "STUV"),
    TBUF: [threeStateCell(), "A", "E"],
  };
  return trees[kind];
}

/** The pins whose polarities the name of a storage cell lists. `V` is the value that `R` gives. */
const STORAGE_CODES: Record<string, readonly string[]> = {
  SR: ["SR"],
  DFF: ["C", "CRV"],
  DFFE: ["CE", "CRVE"],
  ALDFF: ["CL"],
  ALDFFE: ["CLE"],
  DFFSR: ["CSR"],
  DFFSRE: ["CSRE"],
  SDFF: ["CRV"],
  SDFFE: ["CRVE"],
  SDFFCE: ["CRVE"],
  DLATCH: ["E", "ERV"],
  DLATCHSR: ["ESR"],
};

function storageTree(kind: string, code: string): Tree | undefined {
  const shape = code.replace(/[PN]/g, ".").replace(/[01]/g, "V");
  const roles = STORAGE_CODES[kind]?.find((each) => each.replace(/[^V]/g, ".") === shape);
  if (!roles) return undefined;
  const level = (pin: string): Bit => ("P1".includes(code[roles.indexOf(pin)]) ? 1 : 0);
  const at = (pin: string, wanted: Bit): Tree => (level(pin) === wanted ? pin : gate("not", pin));
  const latch = !roles.includes("C");
  const synchronous = kind.startsWith("SDFF");

  const enabled = (data: Tree): Tree => {
    if (latch || !roles.includes("E")) return data;
    return level("E") ? choose("E", "Q", data) : choose("E", data, "Q");
  };
  const reset = (data: Tree): Tree => {
    if (!synchronous) return data;
    return gate(level("V") ? "or" : "and", data, at("R", level("V")));
  };
  const data = kind === "SDFFCE" ? enabled(reset("D")) : reset(enabled("D"));

  let [clear, preset]: ([Tree, Bit] | undefined)[] = [];
  if (roles.includes("S")) [clear, preset] = ["R", "S"].map((pin) => [pin, level(pin)]);
  else if (roles.includes("L")) {
    clear = [gate("and", at("L", 1), gate("not", "AD")), 1];
    preset = [gate("and", at("L", 1), "AD"), 1];
  } else if (roles.includes("R") && !synchronous) {
    if (level("V")) preset = ["R", level("R")];
    else clear = ["R", level("R")];
  }
  const cell = storageCell({
    kind: latch ? "latch" : "flip-flop",
    negative: kind !== "SR" && code[0] === "N",
    clearLevel: clear?.[1],
    presetLevel: preset?.[1],
  });
  const load: Tree[] = kind === "SR" ? [[tieCell(0)], [tieCell(0)]] : [data, roles[0]];
  return [cell, ...load, ...[clear, preset].flatMap((control) => (control ? [control[0]] : []))];
}

function portsOf(tree: Tree): string[] {
  if (typeof tree === "string") return [tree];
  const [, ...inputs] = tree;
  return inputs.flatMap(portsOf);
}

export function yosysCell(type: string): YosysCell | undefined {
  const [, kind, code] = /^\$_([A-Z]+\d*)_(?:([PN01]+)_)?$/.exec(type) ?? [];
  const root = kind && (code ? storageTree(kind, code) : gateTree(kind));
  if (!root) return undefined;
  const ports = [...new Set(portsOf(root).filter((port) => port !== "Q")), code ? "Q" : "Y"];
  const parts: Part[] = [];
  const add = (tree: Tree): number => {
    if (typeof tree === "string") return ports.indexOf(tree);
    const [cell, ...inputs] = tree;
    const wires = inputs.map(add);
    const output = tree === root ? ports.length - 1 : ports.length + parts.length;
    parts.push({ cell, wires: [...wires, output] });
    return output;
  };
  add(root);
  return { ports, parts };
}

/** Assertions, messages and notes, which are not hardware. */
export function isYosysAnnotation(type: string): boolean {
  return /^\$(assert|assume|cover|live|fair|check|print|scopeinfo|specify[23]|specrule)$/.test(
    type,
  );
}
