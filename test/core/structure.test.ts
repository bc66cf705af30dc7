import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ESLint } from "eslint";
import { packagePath } from "../../core/package-root.js";

const sourcesIn = (folder) =>
  readdirSync(packagePath(folder), { recursive: true })
    .filter((file) => file.endsWith(".ts") && !file.includes("assembly"))
    .map((file) => join(folder, file));

/** The static imports and exports of a file, with relative paths resolved. */
function importsOf(file) {
  const statements = readFileSync(packagePath(file), "utf8").matchAll(
    /^(?:import|export) (?:type )?\{([^}]*)\} from "([^"]+)"/gm,
  );
  return [...statements].map(([, names, from]) => ({
    names: names.match(/\w+/g) ?? [],
    from: from.startsWith(".")
      ? join(dirname(file), from).replace(/\.js$/, ".ts")
      : from.replace(/^scanloom\/(sdk\/.*)/, "core/$1.ts"),
  }));
}

const imports = new Map(
  [...sourcesIn("core"), ...sourcesIn("plugins")].map((file) => [file, importsOf(file)]),
);
const isSdk = (file) => file.startsWith("core/sdk/");

test("core has no circle of imports", () => {
  const waiting = new Set(sourcesIn("core"));
  for (let size = 0; size !== waiting.size;) {
    size = waiting.size;
    for (const file of waiting)
      if (!imports.get(file).some(({ from }) => waiting.has(from))) waiting.delete(file);
  }
  expect([...waiting]).toEqual([]);
});

test("no module of core serves only one family", () => {
  const users = new Map(sourcesIn("core").map((file) => [file, new Set()]));
  function reach(file, user) {
    if (users.get(file)?.has(user)) return;
    users.get(file)?.add(user);
    for (const { names, from } of imports.get(file) ?? []) {
      const sources = isSdk(from)
        ? imports.get(from).filter((each) => each.names.some((name) => names.includes(name)))
        : [{ from }];
      for (const each of sources) if (users.has(each.from)) reach(each.from, user);
    }
  }
  for (const file of sourcesIn("plugins")) reach(file, file.split("/")[1]);
  for (const file of sourcesIn("core"))
    if (/^core\/(cli\/|jobs\/|[^/]*$)|worker/.test(file)) reach(file, "the product");

  const lonely = [...users].filter(
    ([file, { size }]) => !isSdk(file) && size < 2 && !users.get(file).has("the product"),
  );
  expect(lonely.map(([file]) => file)).toEqual([]);
});

test("the linter keeps a family to its own folder and the SDK", async () => {
  const eslint = new ESLint({
    cwd: packagePath(),
    overrideConfigFile: true,
    baseConfig: (await import("../../eslint.config.js")).default,
  });
  const objections = async (filePath, from) => {
    const [{ messages }] = await eslint.lintText(`export * from "${from}";\n`, { filePath });
    return messages.length;
  };
  const plugin = "plugins/illinois/plan-illinois/plan.ts";
  expect(await objections(plugin, "../segment-plan.js")).toBe(0);
  expect(await objections(plugin, "scanloom/sdk/test")).toBe(0);
  expect(await objections(plugin, "../../scan/taps.js")).toBe(1);
  expect(await objections(plugin, "../../../core/model/netlist.js")).toBe(1);
  expect(await objections("core/engine/run.ts", "../model/netlist.js")).toBe(1);
});
