/** `scanloom/testing`: runs one plugin on a small design. Whatever is exported here stays supported. */
import "./index.js";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import type { Artifacts } from "./engine/names.js";
import { makePlan } from "./engine/plan.js";
import type { Plugin } from "./engine/plugin.js";
import { isPreparedRecipe } from "./engine/recipe.js";
import type { PlannedStep } from "./engine/step.js";
import { host, runRecipe } from "./scanloom.js";

/** A counter of three bits, `c0_reg` to `c2_reg`, whose carry goes through `s0_reg` to `s2_reg`. */
const COUNTER = `INPUT(enable)
OUTPUT(s2)
s2 = DFF(s1)
s1 = DFF(s0)
s0 = DFF(carry3)
c0 = DFF(next0)
c1 = DFF(next1)
c2 = DFF(next2)
next0 = XOR(c0, enable)
carry1 = AND(c0, enable)
next1 = XOR(c1, carry1)
carry2 = AND(c1, carry1)
next2 = XOR(c2, carry2)
carry3 = AND(c2, carry2)
`;

/** What `testPlugin` may be told. */
export interface PluginTest {
  readonly options?: Readonly<Record<string, unknown>>;
  /** The text of each input file, by name; by default a counter with six flip-flops. */
  readonly design?: Readonly<Record<string, string>>;
  /** The recipe whose first steps supply what the plugin needs, and its parameters. */
  readonly recipe?: string;
  readonly params?: Readonly<Record<string, unknown>>;
  readonly seed?: number;
}

/** What a run of `testPlugin` made. */
export interface PluginOutcome {
  readonly artifacts: Partial<Artifacts>;
  readonly metrics: Readonly<Record<string, number>>;
  readonly warnings: readonly string[];
  /** The text of each output file, by name. */
  readonly files: Readonly<Record<string, string>>;
}

/** The first step after which the inputs are read and the plugin has all that it needs. */
function lastStepBefore(plugin: Plugin, steps: readonly PlannedStep[]): PlannedStep | undefined {
  const wanted: string[] = [...(plugin.needs ?? []), ...(plugin.needsFiles ?? [])];
  const suppliers = wanted.map((name) =>
    steps.findIndex(({ plugin: { provides = [], writes = [] } }) =>
      [...provides, ...writes].includes(name),
    ),
  );
  const readers = steps.findLastIndex((step) => step.plugin.reads);
  return steps[Math.max(readers, ...suppliers)];
}

/**
 * Runs the recipe, `scan` by default, as far as the plugin needs it, and then the plugin. With a
 * plugin that only taps hooks, the whole recipe runs. It fails as `runRecipe` does.
 */
export async function testPlugin(plugin: Plugin, test: PluginTest = {}): Promise<PluginOutcome> {
  const {
    design = { "counter.bench": COUNTER },
    recipe: name = "scan",
    options,
    params,
    seed,
  } = test;
  const folder = await mkdtemp(join(tmpdir(), "scanloom-test-"));
  try {
    const files = Object.keys(design).map((file) => join(folder, basename(file)));
    await Promise.all(Object.values(design).map((text, index) => writeFile(files[index], text)));
    const [recipe, out] = [join(folder, ".test.yaml"), join(folder, ".out")];
    const request = { recipe, files, params, plugins: [plugin], seed, out, threads: 1 };
    const parent = isPreparedRecipe(name, host.recipeFolder) ? name : resolve(name);
    const write = (steps: readonly object[]): Promise<void> =>
      writeFile(recipe, JSON.stringify({ version: 1, extends: parent, steps }));
    if (plugin.run) {
      const placing = plugin.needs?.includes("layout")
        ? [{ id: "place-design", use: "place-rows", before: "check-rules", when: "not has.layout" }]
        : [];
      await write(placing);
      // The recipe may not read a parser's files, so it is planned as if for a plain design.
      const given = plugin.reads ? { files: [], assumedTypes: ["bench"] } : {};
      const own = await makePlan({ ...request, ...given }, host);
      const last = own.recipe.steps.findIndex(
        ({ id }) => id === lastStepBefore(plugin, own.steps)?.id,
      );
      const dropped = own.recipe.steps.slice(last + 1).filter(({ id }) => id !== placing[0]?.id);
      const tested = { id: "tested", use: plugin.name, with: options };
      await write([...placing, ...dropped.map(({ id }) => ({ id, when: false })), tested]);
    } else {
      await write([]);
    }
    const { artifacts, result } = await runRecipe(request);
    const texts = result.files.map(async (file) => [file, await readFile(join(out, file), "utf8")]);
    const { metrics, warnings } = result;
    return { artifacts, metrics, warnings, files: Object.fromEntries(await Promise.all(texts)) };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
