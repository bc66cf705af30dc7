import {
  existsSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { runRecipe } from "../../../core/index.js";
import { folderWith } from "../../support/environment.js";
import { failureOf } from "../../support/small-design.js";
import { BENCH, pluginWith, runYaml } from "./support.js";

const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]),
  );

/** Writes the files, and then calls `last`. */
function writing(out, files, last = () => {}, more = {}) {
  const writer = pluginWith("writer", {
    async run(context) {
      for (const [name, text] of Object.entries(files)) await context.write(name, text);
      await last(context);
    },
  });
  return runYaml("steps: [{ use: writer }]", { plugins: [writer], out, ...more });
}

const fail = () => Promise.reject(new Error("late failure"));

test("a run replaces the last run's files, and leaves the user's own", async () => {
  const out = folderWith({ "notes.txt": "mine" });
  await writing(out, { a: "old", b: "old" });
  await writing(out, { a: "new" });
  expect(contentsOf(out)).toEqual({
    a: "new",
    "notes.txt": "mine",
    "result.json": expect.any(String),
  });
});

test.each(["a", "result.json"])("the user's own %s is not overwritten", async (name) => {
  const out = folderWith({ [name]: "mine" });
  const error = await failureOf(writing(out, { a: "new" }));
  expect(error).toMatchObject({ code: "output-in-the-way", status: 2 });
  expect(error.message).toContain(join(out, name));
  expect(contentsOf(out)).toEqual({ [name]: "mine" });
});

test("a run's file that the user has changed is kept under another name", async () => {
  const out = folderWith();
  await writing(out, { a: "old", b: "old", c: "same" });
  const later = new Date(Date.now() + 5000);
  for (const [name, text] of Object.entries({ a: "my a", b: "my b", c: "same" })) {
    writeFileSync(join(out, name), text);
    utimesSync(join(out, name), later, later);
  }
  const { result } = await writing(out, { a: "new", c: "same" });
  expect(contentsOf(out)).toEqual({
    a: "new",
    "a.edited": "my a",
    "b.edited": "my b",
    c: "same",
    "result.json": expect.any(String),
  });
  expect(result.warnings).toHaveLength(2);
});

test("a failed or aborted run changes nothing", async () => {
  const out = folderWith();
  await writing(out, { a: "old" });
  const before = contentsOf(out);
  await failureOf(writing(out, { a: "new", b: "new" }, fail));
  const abort = new AbortController();
  const error = await failureOf(
    writing(out, { a: "new" }, () => abort.abort(), { signal: abort.signal }),
  );
  expect(error.code).toBe("interrupted");
  expect(contentsOf(out)).toEqual(before);
});

test("a failed run leaves neither a new folder nor a scratch folder", async () => {
  const parent = folderWith();
  let scratch;
  const last = async (context) => ((scratch = await context.scratchFolder()), fail());
  await failureOf(writing(join(parent, "deep", "out"), { a: "new" }, last));
  expect([readdirSync(parent), existsSync(scratch)]).toEqual([[], false]);
});

test("a step cannot write outside the folder", async () => {
  const parent = folderWith();
  await failureOf(writing(join(parent, "out"), { "../a": "new" }));
  expect(readdirSync(parent)).toEqual([]);
});

test("an input is never overwritten, under any of its names", async () => {
  const text = "module top (input a, output z); not (z, a); endmodule\n";
  const out = folderWith({ "netlist.v": text });
  const link = join(folderWith(), "design.v");
  symlinkSync(join(out, "netlist.v"), link);
  for (const file of [join(out, "netlist.v"), link]) {
    const error = await failureOf(runRecipe({ recipe: "scan", files: [file], out }));
    expect(error).toMatchObject({ code: "output-in-the-way", status: 2 });
  }
  expect(contentsOf(out)).toEqual({ "netlist.v": text });
});

test("the last run's output is kept when it is this run's input", async () => {
  const out = folderWith();
  await writing(out, { "design.bench": BENCH });
  await runRecipe({ recipe: "check", files: [join(out, "design.bench")], out });
  expect(contentsOf(out)["design.bench"]).toBe(BENCH);
});

test("the library call returns what result.json holds, and the artifacts", async () => {
  const out = folderWith();
  const files = [join(folderWith({ "design.bench": BENCH }), "design.bench")];
  const { result, artifacts } = await runRecipe({
    recipe: "scan",
    files,
    params: { chains: 2 },
    out,
  });
  expect(JSON.parse(contentsOf(out)["result.json"])).toEqual(result);
  expect(readdirSync(out).sort()).toEqual(result.files.toSorted());
  expect(artifacts.architecture.outputs).toHaveLength(2);
});
