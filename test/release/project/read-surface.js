/** Prints what a plugin sees of the recipes, parts, plugins and hooks. No step runs. */
import { readFileSync, writeFileSync } from "node:fs";
import * as main from "scanloom";
import * as testing from "scanloom/testing";

const { definePlugin, runRecipe } = main;
const { recipes, parts, artifacts } = JSON.parse(readFileSync(0, "utf8"));

const BARE = ["spool.v", "loom.lib"];
const PLACED = ["placed/netlist.v", "placed/layout.def", "loom.lib", "loom.lef"];
const NEEDED = {
  schedule: { files: ["kernels.yaml"] },
  diagnose: { params: { patterns: "scan/patterns.stil", log: "scan/failures.log" } },
};

const each = (recipe, param, values) => values.map((value) => [recipe, { [param]: value }]);
/** With the recipes' defaults, these plans use every plugin and provide every artifact. */
const VARIANTS = [
  ...each("scan", "order", ["wirelength", "routing", "timing", "power"]),
  ...each("partial-scan", "method", ["layout", "acyclic", "self-loops", "ballast", "switches"]),
  ["partial-scan", { order: "depth-first" }],
  ["kernel-scan", { method: "ballast" }],
  ["parity-scan", { subchains: 2 }],
  ["overlap", { method: "reorder", placer: "random" }],
  ["illinois", { placer: "graywolf", verify: "icarus" }],
  ["reorder", {}, [...PLACED, "placed/scan.def", "plans/spool.sdc"]],
  ["check", {}, ["plans/gate.bench"]],
  ["check", {}, ["plans/gate.blif"]],
  ["plans/unlisted.yaml", {}, PLACED],
];

const uses = (...names) => names.map((use) => ({ use }));
const READ = uses("read-liberty", "read-verilog");
const CHECKED = [...READ, ...uses("check-rules")];
const TRACED = [...CHECKED, ...uses("trace-chains")];
const text = (value) => ({ type: "string", default: value });
const [effort, testMode] = [text("normal"), text("test_mode")];
/** The least that a flow must bring to each part: earlier steps, parameters, later edits. */
const CONTEXTS = {
  baseline: { steps: CHECKED },
  export: { steps: TRACED },
  finish: { steps: TRACED },
  insert: { steps: CHECKED, params: { effort, testMode, scanEnable: text("scan_enable") } },
  model: { steps: TRACED },
  order: { steps: CHECKED, params: { effort, testMode } },
  patterns: { steps: TRACED },
  repair: { steps: READ },
  rules: { steps: READ },
  sequences: { edits: [{ id: "select", use: "select-cycles" }] },
  sessions: { steps: uses("read-kernels"), files: ["kernels.yaml"] },
  timing: { steps: TRACED, params: { order: text("netlist"), testMode } },
};

let written = 0;
function flowFile(flow) {
  const path = `./flow-${written++}.yaml`;
  writeFileSync(path, JSON.stringify({ version: 1, ...flow }));
  return path;
}

const surface = { recipes: {}, parts: {}, plugins: {}, hooks: {}, available: {}, errors: {} };

async function planOf(label, recipe, { files = BARE, params, plugins = [] } = {}) {
  let plan;
  const watcher = definePlugin({
    name: "watcher",
    kind: "checker",
    summary: "Take the plan, and stop the run.",
    apply(hooks) {
      for (const [name, hook] of Object.entries(hooks)) surface.hooks[name] = hook.constructor.name;
      hooks.start.tap("watcher", (given) => {
        plan = given;
        throw new Error("stopped");
      });
    },
  });
  await runRecipe({ recipe, files, params, plugins: [watcher, ...plugins] }).catch((error) => {
    if (!plan) surface.errors[label] = error.message;
  });
  for (const { plugin } of plan?.steps ?? []) {
    const { name, kind, options, reads, provides, writes } = plugin;
    if (!plugins.includes(plugin))
      surface.plugins[name] = { kind, options, reads, provides, writes };
  }
  return plan;
}

function describe(plan, { params = {}, steps = [] } = {}) {
  if (!plan) return undefined;
  const own = [...plan.recipe.params].filter(([name]) => !(name in params));
  return {
    params: Object.fromEntries(own.map(([name, { value }]) => [name, value])),
    steps: plan.recipe.steps.slice(steps.length).map(({ id }) => id),
  };
}

for (const name of recipes)
  surface.recipes[name] = describe(await planOf(name, name, NEEDED[name]));

for (const name of parts) {
  const { files, edits = [], ...context } = CONTEXTS[name] ?? {};
  const flows = {
    include: { ...context, steps: [...(context.steps ?? []), { include: name }, ...edits] },
    extends: { extends: [flowFile({ steps: [], ...context }), name], steps: edits },
  };
  surface.parts[name] = {};
  for (const [key, flow] of Object.entries(flows)) {
    const plan = await planOf(`${key}: ${name}`, flowFile(flow), { files });
    surface.parts[name][key] = describe(plan, context);
  }
}

// After each flow, a step for each artifact that needs it, and runs when the flow has it.
const probes = artifacts.map((name, index) =>
  definePlugin({ name: `probe-${index}`, kind: "checker", summary: name, needs: [name], run() {} }),
);
const probeSteps = probes.map(({ name, needs }) => ({ use: name, when: `has.${needs[0]}` }));
const defaults = recipes.map((name) => [name, NEEDED[name]?.params, NEEDED[name]?.files]);
for (const [recipe, params = {}, files] of [...defaults, ...VARIANTS]) {
  const settings = Object.entries(params).map((pair) => pair.join("="));
  const label = [recipe, ...settings, files?.at(-1) ?? []].flat().join(" ");
  await planOf(label, recipe, { files, params });
  const flow = flowFile({ extends: recipe, steps: probeSteps });
  const plan = await planOf(`${label}, probed`, flow, { files, params, plugins: probes });
  surface.available[label] = plan?.steps.flatMap(({ plugin }) =>
    probes.includes(plugin) ? plugin.needs : [],
  );
}

const kindsOf = (entry) =>
  Object.fromEntries(Object.entries(entry).map(([name, value]) => [name, typeof value]));
surface.values = { scanloom: kindsOf(main), "scanloom/testing": kindsOf(testing) };
console.log(JSON.stringify(surface));
