/** surface.json is what the release offers. It is never rewritten: more may be offered, not less. */
import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { node, project, scanloom, typeCheck } from "./support.js";

const release = JSON.parse(readFileSync(join(import.meta.dirname, "surface.json"), "utf8"));

// The released default gave next to no coverage on many designs. `method=cycles` still selects so.
release.recipes["partial-scan"].params.method.default = "coverage";

let now;
beforeAll(() => {
  const [recipes, parts] = [release.recipes, release.parts].map(Object.keys);
  const input = JSON.stringify({ recipes, parts, artifacts: release.artifacts });
  // A plan looks for its programs. No step runs, so empty files stand in for them.
  for (const tool of ["graywolf", "iverilog", "vvp"])
    writeFileSync(join(project, tool), "", { mode: 0o755 });
  const env = { ...process.env, PATH: [process.env.PATH, project].join(delimiter) };
  now = JSON.parse(node(["read-surface.js"], { input, env }));
});

const missing = (was = [], list = []) =>
  was.filter((wanted) => !list.some((item) => isDeepStrictEqual(item, wanted)));

const LOWER_BOUNDS = ["minimum", "exclusiveMinimum", "minLength", "minItems"];
const UPPER_BOUNDS = ["maximum", "exclusiveMaximum", "maxLength", "maxItems"];
const typesOf = ({ type = [] }) =>
  [type].flat().flatMap((name) => (name === "number" ? [name, "integer"] : name));

/** A line for each way in which a schema refuses what it took, or gives it another meaning. */
function narrowings(path, was, schema) {
  if (!schema) return [`${path} is gone`];
  const formerTypes = was.enum && !was.type ? was.enum.map((value) => typeof value) : typesOf(was);
  const changes = {
    type: schema.type && missing(formerTypes, typesOf(schema)).length > 0,
    enum: schema.enum && (!was.enum || missing(was.enum, schema.enum).length > 0),
    pattern: schema.pattern && schema.pattern !== was.pattern,
    required: missing(schema.required, was.required).length > 0,
    default: "default" in was && !isDeepStrictEqual(schema.default, was.default),
    defaultWhen: missing(was.defaultWhen, schema.defaultWhen).length > 0,
  };
  for (const key of LOWER_BOUNDS) changes[key] = schema[key] > (was[key] ?? -Infinity);
  for (const key of UPPER_BOUNDS) changes[key] = schema[key] < (was[key] ?? Infinity);
  const shown = (value) => JSON.stringify(value) ?? "unset";
  return [
    ...Object.keys(changes)
      .filter((key) => changes[key])
      .map((key) => `${path}: ${key} was ${shown(was[key])} and is ${shown(schema[key])}`),
    ...(was.items && schema.items ? narrowings(`${path}[]`, was.items, schema.items) : []),
    ...Object.entries(was.properties ?? {}).flatMap(([name, property]) =>
      narrowings(`${path}.${name}`, property, schema.properties?.[name]),
    ),
  ];
}

/** A parameter never took what the option that it is passed to refused, so it may say so itself. */
function withOptionLimits(name, was, schema = {}) {
  const options = Object.values(release.plugins).flatMap(
    ({ options }) => options?.properties?.[name] ?? [],
  );
  const limits = ["items", ...LOWER_BOUNDS, ...UPPER_BOUNDS].filter(
    (key) => key in schema && options.some((option) => isDeepStrictEqual(option[key], schema[key])),
  );
  return { ...was, ...Object.fromEntries(limits.map((key) => [key, schema[key]])) };
}

function expectFlow(was, flow) {
  expect(flow).toBeDefined();
  const properties = Object.fromEntries(
    Object.entries(was.params).map(([name, param]) => [
      name,
      withOptionLimits(name, param, flow.params[name]),
    ]),
  );
  expect(narrowings("params", { properties }, { properties: flow.params })).toEqual([]);
  expect(flow.steps.filter((id) => was.steps.includes(id))).toEqual(was.steps);
}

test("every recipe, part and variant can be planned", () => {
  expect(now.errors).toEqual({});
});

test.each(Object.entries(release.recipes))(
  "recipe %s keeps its parameters and steps",
  (name, was) => {
    expectFlow(was, now.recipes[name]);
  },
);

test.each(Object.entries(release.parts))("part %s can be included and extended", (name, was) => {
  expectFlow(was, now.parts[name].include);
  expectFlow(was, now.parts[name].extends);
});

// A plugin is found through the plans that use it. List one that no recipe uses in unlisted.yaml.
test("plugins keep their kinds, options, inputs and outputs", () => {
  const losses = Object.entries(release.plugins).flatMap(([name, was]) => {
    const plugin = now.plugins[name];
    if (!plugin) return `${name} is in no plan`;
    return [
      ...(plugin.kind === was.kind ? [] : [`${name} is no ${was.kind}`]),
      ...narrowings(name, was.options ?? {}, plugin.options ?? {}),
      ...["reads", "provides", "writes"].flatMap((key) =>
        missing(was[key], plugin[key]).map((item) => `${name} no longer ${key} ${item}`),
      ),
    ];
  });
  expect(losses).toEqual([]);
});

test("a step after each recipe finds the same artifacts", () => {
  const losses = Object.entries(release.available).flatMap(([label, names]) =>
    missing(names, now.available[label]).map((name) => `${label}: ${name}`),
  );
  expect(losses).toEqual([]);
});

test("hooks keep their names and kinds", () => {
  expect(now.hooks).toMatchObject(release.hooks);
});

test("the packages export the same values", () => {
  expect(now.values).toMatchObject(release.values);
});

test("the types keep every name, artifact and hook, and a typed plugin compiles", () => {
  const lines = [
    ...Object.entries(release.types).map(
      ([entry, names]) => `import type { ${names.join(", ")} } from "${entry}";`,
    ),
    `export const artifacts: (keyof Artifacts)[] = ${JSON.stringify(release.artifacts)};`,
    `export const hooks: (keyof Hooks)[] = ${JSON.stringify(Object.keys(release.hooks))};`,
  ];
  writeFileSync(join(project, "types.ts"), lines.join("\n"));
  expect(typeCheck("types.ts", "typed/census.ts")).toBe("");
});

test.each(Object.entries(release.commands))("`%s` keeps its flags", (command, flags) => {
  const help = scanloom(...command.split(" ").slice(1), "--help");
  const offered = Array.from(
    help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)( <)?/gm),
    ([, flag, value]) => (value ? `${flag} VALUE` : flag),
  );
  expect(help).toContain(`Usage: ${command} `);
  expect(missing(flags, offered)).toEqual([]);
});

test("`list` names every recipe and plugin", () => {
  const listed = scanloom("list").match(/(?<=^ +)\S+/gm);
  expect(missing(Object.keys({ ...release.recipes, ...release.plugins }), listed)).toEqual([]);
});
