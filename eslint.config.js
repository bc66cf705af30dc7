import javascript from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** Forbids, in the given files, imports whose path matches `regex`. */
function layer(files, regex, message) {
  return {
    files,
    rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
  };
}

export default typescript.config(
  { ignores: ["dist", "out", "coverage"] },
  javascript.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["core/**/*.ts", "plugins/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-empty-object-type": ["error", { allowInterfaces: "always" }],
    },
  },
  {
    // AssemblyScript has 64-bit literals, and its caller sets the exported variables.
    files: ["core/simulation/assembly/**"],
    rules: { "prefer-const": "off", "no-loss-of-precision": "off" },
  },
  layer(["core/model/**"], "/(engine|compute|cli|plugins)/", "Models import only other models."),
  layer(["core/compute/**"], "/(engine|cli|plugins)/", "Algorithms import only models."),
  layer(["core/engine/**"], "/(model|compute|cli|plugins)/", "The engine knows nothing of scan."),
  layer(["core/cli/**"], "/(model|compute|plugins)/", "The command line drives the engine."),
  layer(
    ["plugins/*/*/*.ts"],
    "^\\.\\./(?!\\.\\./\\.\\./core/(?!cli/))",
    "A plugin imports core and its own folder, never another plugin.",
  ),
);
