import { Ajv } from "ajv";
import fc from "fast-check";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputFile } from "../../../core/engine/input-file.js";
import { preparedDocument } from "../../../core/engine/parsed-recipes.js";
import { isPlainlyValid } from "../../../core/engine/plainly-valid.js";
import { preparedRecipes } from "../../../core/engine/recipe.js";
import { YamlDocument } from "../../../core/engine/yaml-document.js";
import { packageJson, packagePath } from "../../../core/package-root.js";
import { fileWith } from "../../support/environment.js";
import { runBuilt } from "../../support/run.js";

test("options that are plainly valid pass Ajv too, with the same defaults", () => {
  const ajv = new Ajv({ useDefaults: true, strict: false });
  const word = fc.constantFrom("", "a", "a=1", "low", "none", "😀", 0, 1, -1, 2.5, 1e9, true, null);
  const value = fc.oneof(word, fc.array(word), fc.dictionary(fc.constantFrom("a", "area"), word));
  const verdicts = new Set();
  for (const properties of Object.values(packageJson("dist", "options.json"))) {
    const schema = { type: "object", additionalProperties: false, properties };
    const validate = ajv.compile(schema);
    const names = fc.constantFrom("toString", ...Object.keys(properties));
    for (const given of fc.sample(fc.dictionary(names, value, { maxKeys: 2 }), { seed: 1 })) {
      const [ours, theirs] = [0, 1].map(() => JSON.parse(JSON.stringify(given)));
      const isValid = isPlainlyValid(schema, ours);
      verdicts.add(isValid);
      if (isValid)
        expect([validate(theirs), JSON.stringify(theirs)]).toEqual([true, JSON.stringify(ours)]);
    }
  }
  expect(verdicts.size).toBe(2);
  expect(isPlainlyValid({ type: "string", maxLength: 1 }, "ab")).toBe(false);
});

test("a prepared recipe reads as its file does, also after an edit", () => {
  for (const path of preparedRecipes(packagePath("recipes")).values()) {
    const file = new InputFile(path);
    const [quick, parsed] = [preparedDocument(file), new YamlDocument(file)];
    expect(quick.value).toEqual(parsed.value);
    for (const place of [["steps", 0, "use"], ["steps", 1, "takes", 1], ["extends"]])
      expect(quick.locate(place)).toEqual(parsed.locate(place));
  }
  const edited = readFileSync(packagePath("recipes/check.yaml"), "utf8").replace("Check", "Test");
  const { value } = preparedDocument(new InputFile(fileWith("check.yaml", edited)));
  expect(value.description).toMatch(/^Test a design/);
});

test("the bundle writes what the modules do", () => {
  const files = ["loom.lib", "timer.v"].map((name) => packagePath("recipes/designs", name));
  const [bundled, plain] = ["scan", fileWith("flow.yaml", "version: 1\nextends: scan\n")].map(
    (recipe) => runBuilt(recipe, files, {}, ["--no-cache"]).out,
  );
  const names = readdirSync(plain).filter((name) => !/^(result|report)\./.test(name));
  const texts = (out) => names.map((name) => readFileSync(join(out, name), "utf8"));
  expect(names).toContain("patterns.stil");
  expect(texts(bundled)).toEqual(texts(plain));
});
