import { chmodSync, existsSync } from "node:fs";
import { join } from "node:path";
import { fileWith, folderWith } from "../../support/environment.js";
import { failureOf } from "../../support/small-design.js";
import { pluginWith, runYaml, saidBy, say } from "./support.js";

const saying = (id, more = "") => `  - { id: ${id}, use: say, with: { text: ${id} }${more} }\n`;

describe("parameters", () => {
  const echo = (param, value) =>
    saidBy(`params: { x: ${param} }\nsteps: [{ use: say, with: { text: $x } }]`, {
      params: { x: value },
    });

  test.each([
    ["{ type: integer }", "12", 12],
    ["{ type: number }", "1e-2", 0.01],
    ["{ type: boolean }", "false", false],
    ["{ type: string }", "12", "12"],
    ["{ enum: [1, two] }", "1", 1],
    ["{ type: array, items: { type: integer } }", "1, 2", [1, 2]],
    ["{ type: array }", ["a,b"], ["a,b"]],
    ["{ type: integer, default: 3 }", undefined, 3],
    ["{ type: integer }", undefined, "nothing"],
    ["{ default: 1, defaultWhen: [{ when: not inputs.def, value: 2 }] }", undefined, 2],
  ])("%s reads %j as %j", async (param, given, expected) => {
    expect(await echo(param, given)).toEqual([expected]);
  });

  test.each([
    ["{ type: integer }", "1.5", "`x` must be a whole number, not 1.5."],
    ["{ type: integer, minimum: 1 }", "0", "`x` must be at least 1, not 0."],
    ["{ type: boolean }", "yes", '`x` must be true or false, not "yes".'],
    [
      "{ enum: [quick, full] }",
      "ful",
      '`x` must be one of quick, full, not "ful"; did you mean `full`?',
    ],
  ])("%s refuses %j", async (param, given, message) => {
    expect(await failureOf(echo(param, given))).toMatchObject({ code: "bad-parameter", message });
  });
});

test.each([
  ["n > 1 and word == 'b'", true],
  ["not (n > 1 or false)", false],
  ["false and true or true", true],
  ["none", false],
  ["inputs.def or has.netlist", false],
])("the condition %s is %s", async (when, runs) => {
  const params = "params: { n: { default: 2 }, word: { default: b }, none: { default: [] } }";
  expect(await saidBy(`${params}\nsteps:\n${saying("x", `, when: "${when}"`)}`)).toEqual(
    runs ? ["x"] : [],
  );
});

describe("a recipe built on others", () => {
  const files = {
    "parts/base.yaml": `version: 1\nparams: { n: { type: integer, default: 1 } }\nsteps:
${saying("a")}  - include: inner.yaml\n  - { id: c, use: say, with: { text: $n } }`,
    "parts/inner.yaml": `version: 1\nsteps:\n${saying("b")}`,
  };

  test.each([
    ["adds steps last", `steps:\n${saying("x")}`, ["a", "b", 1, "x"]],
    [
      "places steps",
      `steps:\n${saying("x", ", before: b")}${saying("y", ", after: b")}`,
      ["a", "x", "b", "y", 1],
    ],
    ["moves a step", "steps: [{ id: c, before: a }]", [1, "a", "b"]],
    ["changes an option", "steps: [{ id: a, with: { text: $$5 } }]", ["$5", "b", 1]],
    ["switches a step off", "steps: [{ id: b, when: false }]", ["a", 1]],
    ["changes a default", "params: { n: { default: 7 } }", ["a", "b", 7]],
    ["includes a part only once", "steps: [{ include: parts/inner.yaml }]", ["a", "b", 1]],
  ])("%s", async (_, text, expected) => {
    expect(await saidBy(`extends: parts/base.yaml\n${text}`, { files })).toEqual(expected);
  });
});

test.each([
  [
    "bad-option",
    5,
    "unknown option `tiems`; did you mean `times`?",
    "steps:\n  - use: say\n    with:\n      tiems: 2",
  ],
  ["bad-option", 4, "`times` must be at least 1", "steps:\n  - use: say\n    with: { times: 0 }"],
  ["bad-recipe", 2, "unknown key `step`; did you mean `steps`?", "step: []"],
  ["unknown-plugin", 3, "did you mean `insert-scan`?", "steps:\n  - use: insert-scna"],
  ["unknown-recipe", 2, "did you mean `scan`?", "extends: scna"],
  [
    "unknown-parameter",
    4,
    "did you mean `count`?",
    "params: { count: {} }\nsteps:\n  - { use: say, with: { text: $cuont } }",
  ],
  [
    "bad-parameter",
    3,
    "`n` must be a whole number",
    "params:\n  n: { type: integer, default: many }",
  ],
  [
    "bad-condition",
    4,
    "did you mean `inputs.def`?",
    "steps:\n  - use: say\n    when: false and input.def",
  ],
  [
    "bad-condition",
    4,
    "unknown name `process.exit`",
    "steps:\n  - use: say\n    when: process.exit(3)",
  ],
  ["bad-step", 4, "two steps have the id `say`", "steps:\n  - use: say\n  - use: say"],
  ["bad-step", 4, "did you mean `order`?", "extends: scan\nsteps:\n  - { use: say, after: ordre }"],
  ["bad-step", 4, "did you mean `order`?", "extends: scan\nsteps:\n  - id: ordre"],
  [
    "missing-artifact",
    3,
    "`write-def` needs a layout: give a DEF or add a placer.",
    "steps:\n  - use: write-def",
  ],
  ["extends-loop", 2, "circle", "extends: flow.yaml"],
  ["yaml-syntax", 3, "given twice", "steps: []\nsteps: []"],
  ["plugin-not-loaded", 3, "no such file", "plugins:\n  - ./absent.js"],
  ["plugin-not-loaded", 2, "not installed", "plugins: [scanloom-absent]"],
])("%s at line %i: %s", async (code, line, message, text) => {
  expect(await failureOf(runYaml(text))).toMatchObject({
    code,
    status: 2,
    message: expect.stringContaining(message),
    location: { file: expect.stringMatching(/flow\.yaml$/), line },
  });
});

test("two steps cannot both decide the chain order", async () => {
  const plugins = [pluginWith("rival", { decides: ["chain order"] })];
  const text = "extends: scan\nsteps:\n  - { use: rival, after: order }";
  expect(await failureOf(runYaml(text, { plugins, inputs: ["design.bench"] }))).toMatchObject({
    code: "conflicting-steps",
    message: "`order` and `rival` both decide the chain order.",
    location: { line: 4 },
  });
});

test.each([
  ["unused-input", "design.bench"],
  ["unknown-file-type", "notes.txt"],
  ["missing-file", "absent.v"],
])("an input can be refused as %s", async (code, name) => {
  const options = { files: { "notes.txt": "hello" }, inputs: [name] };
  expect((await failureOf(runYaml("steps: [{ use: say }]", options))).code).toBe(code);
});

describe("an outside program", () => {
  const program = fileWith("tool", "#!/bin/sh\necho Tool version 9.12\n");
  chmodSync(program, 0o755);
  function needing(command, minimum, out) {
    const tools = () => [{ command, hint: "Install it.", version: { args: ["-V"], minimum } }];
    const plugins = [say, pluginWith("late", { tools })];
    return runYaml("steps:\n  - use: say\n  - use: late", { plugins, ...(out && { out }) });
  }

  test.each([
    ["missing-tool", "scanloom-no-such-program", "1.0"],
    ["old-tool", program, "10.0"],
  ])("is reported as %s before any work", async (code, command, minimum) => {
    const out = join(folderWith(), "out");
    const error = await failureOf(needing(command, minimum, out));
    expect(error).toMatchObject({ code, hint: "Install it.", location: { line: 4 } });
    expect(existsSync(out)).toBe(false);
  });

  test("has its version compared by number", async () => {
    expect((await needing(program, "9.2")).result.steps).toHaveLength(2);
  });
});
