/** The files of a new plugin package, which builds and passes its test as it is. */
import { MANIFEST, packagePath } from "../../package-root.js";

function json(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

function source(step: string): string {
  return `import { definePlugin } from "scanloom";

export default definePlugin({
  name: "${step}",
  // Change the version whenever results change: the cache goes by it.
  version: "0.1.0",
  kind: "chainer",
  summary: "Order the flip-flops by name.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      length: { type: "integer", minimum: 1, default: 100, description: "The longest chain." },
    },
  },
  needs: ["selection"],
  provides: ["scanPlan"],
  decides: ["chain order"],
  run(context, { length }) {
    const rest = [...context.get("selection").elements].sort((a, b) => (a.name < b.name ? -1 : 1));
    const chains = [];
    while (rest.length > 0) chains.push(rest.splice(0, length));
    return { scanPlan: { chains } };
  },
});
`;
}

const TEST = `import assert from "node:assert/strict";
import test from "node:test";
import { testPlugin } from "scanloom/testing";
import plugin from "./index.js";

test("the chains go by name and keep to their length", async () => {
  const { artifacts } = await testPlugin(plugin, { options: { length: 4 } });
  const names = artifacts.scanPlan?.chains.map((chain) => chain.map(({ name }) => name));
  assert.deepEqual(names, [
    ["c0_reg", "c1_reg", "c2_reg", "s0_reg"],
    ["s1_reg", "s2_reg"],
  ]);
});
`;

function readme(name: string, step: string): string {
  return `# ${name}

A Scanloom plugin. Run \`npm install\` and \`npm test\` here, and \`npm pack\` to share it.
Where it is installed, a recipe uses it like this:

\`\`\`yaml
version: 1
extends: scan
plugins: ["${name}"]
steps:
  - { id: order, use: ${step}, with: { length: 50 } }
\`\`\`
`;
}

/** The name of the step is that of the package, without its scope and a leading `scanloom-`. */
export function stepNameOf(packageName: string): string {
  return packageName.replace(/^(@[^/]+\/)?(scanloom-(plugin-)?(?=.))?/, "");
}

export function pluginTemplate(name: string): Record<string, string> {
  const { version, devDependencies } = MANIFEST;
  const step = stepNameOf(name);
  return {
    "package.json": json({
      name,
      version: "0.1.0",
      type: "module",
      exports: { ".": { types: "./dist/index.d.ts", default: "./dist/index.js" } },
      files: ["dist", "!dist/*.test.*"],
      keywords: ["scanloom-plugin"],
      scripts: { build: "tsc", prepack: "tsc", test: "tsc && node --test dist/index.test.js" },
      peerDependencies: { scanloom: `>=${version}` },
      devDependencies: {
        "@types/node": devDependencies["@types/node"],
        scanloom: `file:${packagePath()}`,
        typescript: devDependencies.typescript,
      },
    }),
    "tsconfig.json": json({
      compilerOptions: {
        target: "es2023",
        module: "nodenext",
        types: ["node"],
        strict: true,
        skipLibCheck: true,
        declaration: true,
        rootDir: "src",
        outDir: "dist",
      },
      include: ["src"],
    }),
    "src/index.ts": source(step),
    "src/index.test.ts": TEST,
    "README.md": readme(name, step),
    ".gitignore": "dist\nnode_modules\n",
  };
}
