import { truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { InputFile } from "../../../core/engine/input-file.js";
import { YamlDocument } from "../../../core/engine/yaml-document.js";
import { expectRefusal, read } from "../../plugins/parsers/support.js";
import { fileWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import { BENCH, runYaml } from "./support.js";

const yamlOf = async (text) => new YamlDocument(new InputFile(fileWith("file.yaml", text))).value;
const nested = (depth, core = "") => `${"[".repeat(depth)}${core}${"]".repeat(depth)}`;
const aliases = (count) => `- &a [x]\n${"- *a\n".repeat(count)}`;
const TENFOLD = Array.from(
  { length: 30 },
  (_, level) => `- &a${level + 1} [${Array(10).fill(`*a${level}`)}]\n`,
).join("");

describe("YAML", () => {
  test("may be nested deeply, and have many aliases", async () => {
    expect(JSON.stringify(await yamlOf(nested(64)))).toBe(nested(64));
    expect(await yamlOf(aliases(1000))).toHaveLength(1001);
  });

  test("may merge maps, and have no-break spaces", async () => {
    const text = "a: &a { x: 1, y: 2 }\nb:\n\u00a0\u00a0<<: *a\n\u00a0\u00a0y:\u00a03\n";
    expect((await yamlOf(text)).b).toEqual({ x: 1, y: 3 });
  });

  test.each([
    ["yaml-too-large", 1, /limit of 64 levels/, nested(65)],
    ["yaml-too-large", 2, /limit of 64 levels/, `- &a ${nested(40)}\n- ${nested(40, "*a")}`],
    ["yaml-syntax", 1, /limit of 64 levels/, nested(20_000)],
    ["yaml-too-large", 10_002, /aliases than the limit of 10000/, aliases(10_001)],
    ["yaml-too-large", 8, /values than the limit of 2000000/, `- &a0 x\n${TENFOLD}`],
    ["yaml-syntax", 2, /`\*a` is inside its own value/, "a: &a\n  - *a"],
    ["yaml-syntax", 2, /`\*_reg` has no anchor/, "top: cpu\nexclude: *_reg"],
    ["yaml-syntax", 2, /second document/, "a: 1\n---\na: 2"],
    ["yaml-syntax", 1, /code fence/, "```yaml\na: 1\n```"],
    ["yaml-syntax", 2, /Tabs/, "a:\n\tb: 1"],
    ["yaml-syntax", 1, /empty/, "# nothing\n"],
  ])("is refused as %s at line %i: %s", (code, line, words, text) =>
    expectRefusal(yamlOf(text), code, line, words),
  );
});

test("recipes extend each other 16 deep, and no deeper", async () => {
  const extending = (depth) => {
    const files = { [`${depth}.yaml`]: "version: 1\nsteps: [{ use: say }]" };
    for (let level = 1; level < depth; level++)
      files[`${level}.yaml`] = `version: 1\nextends: ./${level + 1}.yaml`;
    return runYaml("extends: ./1.yaml", { files });
  };
  expect((await extending(16)).result.steps).toHaveLength(1);
  await expectRefusal(extending(17), "extends-loop", 2, /16 levels/);
});

test.each([
  ["design.v", "check", 500],
  ["cells.lib", "check", 2000],
  ["table.yaml", "schedule", 16],
])("a %s over its limit is refused unread", (name, recipe, megabytes) => {
  // The file is sparse, and takes no room.
  const path = fileWith(name, "// a hole\n");
  truncateSync(path, megabytes * 2 ** 20 + 1);
  const design = name.endsWith(".lib") ? [fileWith("design.bench", BENCH)] : [];
  const words = new RegExp(`^the file .* limit of ${megabytes} MB`);
  return expectRefusal(run(recipe, [path, ...design]), "file-too-large", undefined, words);
});

test("unzipping stops at the limit", () => {
  const megabyte = gzipSync(Buffer.alloc(2 ** 20, " "));
  const table = fileWith("table.yaml.gz", Buffer.concat(Array(10_000).fill(megabyte)));
  return expectRefusal(run("schedule", [table]), "file-too-large", undefined, /unzipped.* 16 MB/);
});

test("a gzipped file that is cut short or damaged is refused", async () => {
  const zipped = gzipSync(BENCH);
  for (const bytes of [zipped.subarray(0, -10), zipped.with(-6, ~zipped.at(-6))])
    await expectRefusal(read({ "d.bench.gz": bytes }), "unreadable-file", undefined, /cannot read/);
});

const DEEP = 100_000;
const deep = (open, core, close) => `${open.repeat(DEEP)}${core}${close.repeat(DEEP)}`;

test.each([
  [
    "d.v",
    "verilog-syntax",
    `module m(input a, output y); assign y = ${deep("{", "a", "}")}; endmodule`,
  ],
  ["c.lib", "liberty-syntax", `library (l) { ${deep("cell (c) {", "", "}")} }`],
  ["d.sdc", "sdc-syntax", `set a ${deep("[list ", "1", "]")}`],
])("nesting without end in %s is refused", (name, code, text) => {
  const design = name === "d.v" ? {} : { "d.bench": BENCH };
  return expectRefusal(read({ ...design, [name]: text }), code, 1, /nest/);
});
