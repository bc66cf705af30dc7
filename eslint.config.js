import { relative, resolve, sep } from "node:path";
import javascript from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** What each folder of core may import beside itself and the small modules at core's top. */
const CORE_IMPORTS = {
  engine: [],
  math: [],
  report: [],
  model: ["math"],
  circuit: ["math", "model"],
  simulation: ["math", "model", "circuit"],
  atpg: ["math", "model", "circuit", "simulation"],
  hardware: ["math", "model", "circuit"],
  physical: ["math", "model", "circuit", "hardware"],
  steps: ["engine", "math", "model", "circuit", "simulation", "atpg", "hardware", "physical"],
  jobs: ["engine"],
  cli: ["engine", "jobs", "report"],
};

/** Why a file may not import another, each given as its path from the root; undefined if it may. */
function objection([top, folder, file], [targetTop, targetFolder, targetFile]) {
  if (top === targetTop && folder === targetFolder) return undefined;
  if (top !== "core")
    return file && "A family imports only its own folder, `scanloom/sdk/*` and npm packages.";
  const allowed = CORE_IMPORTS[folder];
  if (!allowed || (targetTop === "core" && (!targetFile || allowed.includes(targetFolder))))
    return undefined;
  return `core/${folder} may import only: ${[folder, ...allowed].join(", ")}.`;
}

const layering = {
  create(context) {
    const partsOf = (path) => relative(import.meta.dirname, path).split(sep);
    const check = ({ source }) => {
      if (typeof source?.value !== "string" || !/^[./]/.test(source.value)) return;
      const target = resolve(context.filename, "..", source.value);
      const message = objection(partsOf(context.filename), partsOf(target));
      if (message) context.report({ node: source, message });
    };
    const kinds =
      "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration";
    return { [kinds]: check };
  },
};

export default typescript.config(
  { ignores: ["**/dist", "out", "coverage"] },
  javascript.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["core/**/*.ts", "plugins/**/*.ts", "examples/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-empty-object-type": ["error", { allowInterfaces: "always" }],
    },
  },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    // AssemblyScript has 64-bit literals, and its caller sets the exported variables.
    files: ["core/*/assembly/**"],
    rules: { "prefer-const": "off", "no-loss-of-precision": "off" },
  },
  {
    files: ["core/**", "plugins/**"],
    plugins: { scanloom: { rules: { layering } } },
    rules: { "scanloom/layering": "error" },
  },
);
