/** Makes what `../bundle.ts` loads. */
import { buildSync } from "esbuild";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { packageJson, packagePath } from "../../package-root.js";
import { BUNDLE, BUNDLE_PARAMETERS, BYTECODE, loadBundle } from "../bundle.js";

/** The packages that every run needs go into the bundle, with their licences. */
const INLINED = ["commander", "tapable"];

function licenceOf(name: string): string {
  const folders = createRequire(import.meta.url).resolve.paths(name)!;
  const path = folders.map((folder) => join(folder, name, "LICENSE")).find(existsSync)!;
  return `\n/* This file includes ${name}.\n\n${readFileSync(path, "latin1")}*/`;
}

export function makeBundle(): void {
  const { dependencies, optionalDependencies } =
    packageJson<Record<string, object>>("package.json");
  const { outputFiles } = buildSync({
    entryPoints: [packagePath("dist/core/cli/commands.js")],
    absWorkingDir: packagePath(),
    bundle: true,
    external: Object.keys({ ...dependencies, ...optionalDependencies }).filter(
      (name) => !INLINED.includes(name),
    ),
    platform: "node",
    format: "cjs",
    define: { "import.meta.url": "moduleUrl" },
    // Comments may hold other characters than ASCII, which is quickest to read.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 120,
    write: false,
  });
  // A script that comes from bytecode cannot import by itself.
  const body = outputFiles[0].text.replaceAll(/(?<![\w$.])import\(/g, "importPackage(");
  rmSync(BYTECODE, { force: true });
  writeFileSync(
    BUNDLE,
    `(function (${BUNDLE_PARAMETERS}) {${body}\n})${INLINED.map(licenceOf).join("")}`,
  );
  const trial = spawnSync(process.execPath, [fileURLToPath(import.meta.url)], { encoding: "utf8" });
  if (trial.status !== 0) throw new Error(`The bundle's trial run failed.\n${trial.stderr}`);
}

/** V8 compiles a function when it is first called, so the bytecode is taken after the usual work. */
async function keepBytecode(): Promise<void> {
  const { commands, script } = loadBundle();
  const out = mkdtempSync(join(tmpdir(), "scanloom-build-"));
  const design = (name: string): string => packagePath("recipes/designs", name);
  const bench = join(out, "trial.bench");
  writeFileSync(bench, "INPUT(a)\nOUTPUT(y)\nq = DFF(y)\ny = NAND(a, q)\n");
  const scan = ["scan", design("loom.lib"), design("shuttle.v"), "--set", "effort=low"];
  for (const words of [["atpg", bench], scan])
    await commands.runCommand(["node", "scanloom", "run", ...words, "--no-cache", "--out", out]);
  rmSync(out, { recursive: true });
  writeFileSync(BYTECODE, script.createCachedData());
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await keepBytecode();
