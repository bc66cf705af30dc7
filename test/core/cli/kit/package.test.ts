/** The package as a plugin's author meets it. */
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { Ajv } from "ajv";
import typescript from "typescript";
import { parse } from "yaml";
import { packagePath } from "../../../../core/package-root.js";
import { folderWith } from "../../../support/environment.js";
import { BENCH } from "../../engine/support.js";

const manifest = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));

function shell(cwd, command, ...args) {
  const done = spawnSync(command, args, { cwd, encoding: "utf8" });
  if (done.status !== 0) throw new Error(done.stdout + done.stderr);
  return done.stdout;
}

function pack(folder, ...flags) {
  const destination = folderWith();
  shell(folder, "npm", "pack", "--pack-destination", destination, ...flags);
  return join(destination, readdirSync(destination)[0]);
}

/** Unpacks the archives into a project, and links what they depend on, so that no registry is needed. */
function install(project, archives) {
  for (const [name, archive] of Object.entries(archives)) {
    mkdirSync(join(project, "node_modules", name), { recursive: true });
    shell(join(project, "node_modules", name), "tar", "xzf", archive, "--strip-components=1");
  }
  for (const name of [...Object.keys(manifest.dependencies), "typescript", "@types/node", ".bin"]) {
    mkdirSync(dirname(join(project, "node_modules", name)), { recursive: true });
    symlinkSync(packagePath("node_modules", name), join(project, "node_modules", name));
  }
}

test("a plugin from `init` passes its test, and runs by name and type-checks in another project", async () => {
  // Without the source, `prepare` does nothing: other tests are using the build.
  const copy = folderWith({ "package.json": JSON.stringify(manifest) });
  for (const name of ["dist", "recipes", "schemas"])
    shell(copy, "cp", "-r", packagePath(name), ".");
  const scanloom = pack(copy);
  const [author, user] = [
    folderWith(),
    folderWith({ "design.bench": BENCH, "package.json": '{ "type": "module" }' }),
  ];
  install(author, { scanloom });
  const main = join("node_modules/scanloom", manifest.bin.scanloom);
  shell(author, process.execPath, main, "init", "--plugin", "@them/scanloom-sorted");
  const plugin = join(author, "scanloom-sorted");
  expect(shell(plugin, "npm", "test")).toMatch(/pass 1/);

  install(user, { scanloom, "@them/scanloom-sorted": pack(plugin) });
  const recipe = readFileSync(join(plugin, "README.md"), "utf8").split(/```(?:yaml)?/)[1];
  writeFileSync(join(user, "flow.yaml"), recipe.replace("50", "2"));
  const { steps, metrics } = JSON.parse(
    shell(user, process.execPath, main, "run", "flow.yaml", "design.bench", "--json"),
  );
  expect(steps).toContainEqual(expect.objectContaining({ id: "order", plugin: "sorted" }));
  expect(metrics).toMatchObject({ chains: 2, longestChain: 2 });
  writeFileSync(
    join(user, "use.ts"),
    `import sorted from "@them/scanloom-sorted";
     import { runRecipe } from "scanloom";
     await runRecipe({ recipe: "scan", plugins: [sorted] });
     // @ts-expect-error
     sorted.name = 1;`,
  );
  const flags = "--strict --noEmit --skipDefaultLibCheck --module nodenext --types node".split(" ");
  expect(shell(user, process.execPath, "node_modules/typescript/bin/tsc", ...flags, "use.ts")).toBe(
    "",
  );

  // The optional packages were left out, so nothing connects to this server.
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const args = [main, "worker", "--queue", `redis://127.0.0.1:${server.address().port}`];
  const queued = spawnSync(process.execPath, args, {
    cwd: user,
    encoding: "utf8",
    timeout: 60_000,
  });
  server.close();
  expect(queued.stderr).toContain("npm install bullmq ioredis");
});

test("the exports, which stay supported, are these, and each is documented", () => {
  const topics = readdirSync(packagePath("core/sdk")).map((file) => file.replace(".ts", ""));
  const entries = Object.entries(manifest.exports)
    .filter(([, entry]) => entry.types)
    .flatMap(([name, { types }]) =>
      (name.includes("*") ? topics : [""]).map((topic) => [
        name.replace("*", topic),
        { types: types.replace("*", topic) },
      ]),
    );
  const files = entries.map(([, { types }]) => packagePath(types));
  const program = typescript.createProgram(files, {
    module: typescript.ModuleKind.NodeNext,
    noLib: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  const symbolsIn = (file) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  const namesIn = (file) =>
    symbolsIn(file)
      .map(({ name }) => name)
      .sort();
  const isDocumented = (symbol) =>
    (symbol.flags & typescript.SymbolFlags.Alias
      ? checker.getAliasedSymbol(symbol)
      : symbol
    ).getDocumentationComment(checker).length > 0;
  expect(
    files
      .flatMap(symbolsIn)
      .filter((symbol) => !isDocumented(symbol))
      .map(({ name }) => name),
  ).toEqual([]);
  expect(
    Object.fromEntries(entries.map(([name], at) => [name, namesIn(files[at])])),
  ).toMatchSnapshot();
});

test("the reference and the recipe schema follow from the plugins as they are", () => {
  expect(
    shell(".", process.execPath, packagePath("dist/core/cli/kit/generate.js"), "--check"),
  ).toBe("");
});

test("the published schema takes every prepared recipe, and checks a plugin's options", () => {
  const schema = JSON.parse(readFileSync(packagePath("schemas/recipe.schema.json"), "utf8"));
  const isValid = new Ajv({ strict: false }).compile(schema);
  for (const name of readdirSync(packagePath("recipes")).filter((each) => each.endsWith(".yaml"))) {
    isValid(parse(readFileSync(packagePath("recipes", name), "utf8")));
    expect([name, isValid.errors]).toEqual([name, null]);
  }
  const verdicts = [
    { use: "generate-patterns", with: { effort: "high" } },
    { use: "generate-patterns", with: { effort: "$effort" } },
    { use: "someone-elses", with: { anything: 1 } },
    { use: "generate-patterns", with: { effort: "most" } },
    { id: "generate-patterns", with: { efort: "high" } },
  ].map((step) => isValid({ version: 1, steps: [step] }));
  expect(verdicts).toEqual([true, true, true, false, false]);
});
