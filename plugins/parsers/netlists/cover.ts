import { createHash } from "node:crypto";
import { combine, functionCell, gateCell, not, tieCell, variable } from "scanloom/sdk/netlist";
import type { Cell, GateName } from "scanloom/sdk/netlist";

const LONGEST_SPELLED_COVER = 40;

/** The gate whose output is 1 on exactly these cubes, and the gate that is its inverse. */
function gatePair(cubes: readonly string[], width: number): [GateName, GateName] | undefined {
  const all = (pattern: RegExp): boolean => cubes.every((cube) => pattern.test(cube));
  if (cubes.length === 1 && all(/^1+$/)) return width === 1 ? ["buf", "not"] : ["and", "nand"];
  if (cubes.length === 1 && all(/^0+$/)) return width === 1 ? ["not", "buf"] : ["nor", "or"];
  if (cubes.length === width && all(/^-*1-*$/)) return ["or", "nor"];
  if (cubes.length === width && all(/^-*0-*$/)) return ["nand", "and"];
  if (cubes.length !== 2 ** (width - 1) || !all(/^[01]+$/)) return undefined;
  const odd = cubes.filter((cube) => cube.replaceAll("0", "").length % 2 === 1).length;
  return odd === cubes.length ? ["xor", "xnor"] : odd === 0 ? ["xnor", "xor"] : undefined;
}

/** The cell whose output is 1 on the cubes, or with `inverted`, 0 on them. */
export function coverCell(written: readonly string[], width: number, inverted: boolean): Cell {
  const cubes = [...new Set(written)].sort();
  if (width === 0) return tieCell(cubes.length > 0 && !inverted ? 1 : 0);
  const gates = gatePair(cubes, width);
  if (gates) return gateCell(gates[Number(inverted)], width);
  const inputs = Array.from({ length: width }, (_, index) => `A${index + 1}`);
  const products = cubes.map((cube) =>
    combine(
      "and",
      inputs.flatMap((name, at) =>
        cube[at] === "-" ? [] : cube[at] === "1" ? variable(name) : not(variable(name)),
      ),
    ),
  );
  const sum = combine("or", products);
  const spelled = cubes.join("_").replaceAll("-", "x");
  const tag =
    spelled.length > LONGEST_SPELLED_COVER
      ? createHash("sha256").update(spelled).digest("hex").slice(0, 24)
      : spelled;
  const name = `SL_${inverted ? "N" : ""}SOP${width}_${tag}`;
  return functionCell(name, inputs, inverted ? not(sum) : sum);
}
