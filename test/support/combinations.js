/** The methods that are tried together. As a program, it writes their table into the manual. */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { format } from "prettier";
import { makePlan } from "../../dist/core/engine/plan.js";
import { packagePath } from "../../dist/core/package-root.js";
import { host } from "../../dist/core/scanloom.js";

export const FAULT_MODELS = ["stuck-at", "transition"];
const SELECTIONS = ["full", "partial"];
const RECIPES = {
  serial: "scan",
  compressed: "compress",
  Illinois: "illinois",
  forest: "scan-forest",
  parity: "parity-scan",
  overlap: "overlap",
};

function flowOf(selection, recipe) {
  if (selection === "full") return { extends: recipe, steps: [] };
  if (recipe === "scan") return { extends: "partial-scan", steps: [] };
  return { extends: recipe, steps: [{ id: "select", use: "select-cycles" }] };
}

export const COMBINATIONS = SELECTIONS.flatMap((selection) =>
  Object.entries(RECIPES).map(([architecture, recipe]) => ({
    selection,
    architecture,
    flow: JSON.stringify({ version: 1, ...flowOf(selection, recipe) }),
  })),
);

/** What the planner says, from the plugins' declarations alone. */
async function verdictOf(flow, faultModel) {
  const folder = mkdtempSync(join(tmpdir(), "scanloom-flow-"));
  const recipe = join(folder, "flow.yaml");
  writeFileSync(recipe, flow);
  try {
    await makePlan({ recipe, params: { faultModel }, assumedTypes: ["verilog"] }, host);
    return "Yes";
  } catch (error) {
    if (error.code !== "incompatible-steps") throw error;
    return `No: ${/(`[\w-]+`)(?: \([\w-]+\))? do not go/.exec(error.message)[1]} ${error.message.split("and the second ")[1].slice(0, -1)}`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const PAGE = packagePath("docs", "choosing.md");

/** The page with its table as the declarations have it. */
export async function pageText() {
  const rows = [
    ["Selection", "Architecture", ...FAULT_MODELS],
    ["---", "---", "---", "---"],
  ];
  for (const { selection, architecture, flow } of COMBINATIONS) {
    rows.push([selection, architecture]);
    for (const faultModel of FAULT_MODELS) rows.at(-1).push(await verdictOf(flow, faultModel));
  }
  const table = rows.map((row) => `| ${row.join(" | ")} |\n`).join("");
  const text = readFileSync(PAGE, "utf8").replace(/^\| Selection .*\n(\|.*\n)*/m, table);
  return format(text, { parser: "markdown" });
}

if (process.argv[1] === packagePath("test/support/combinations.js"))
  writeFileSync(PAGE, await pageText());
