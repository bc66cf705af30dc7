import { definePlugin } from "../../../core/engine/plugin.js";
import { NetlistEditor } from "../../../core/model/netlist-editor.js";
import { cellOf } from "../../../core/model/netlist.js";
import { folderWith } from "../../support/environment.js";
import { failureOf } from "../../support/small-design.js";
import { BENCH, pluginWith, runYaml } from "./support.js";

/** Adds a copy of the instance whose name starts so, with its output on a new port. */
const copier = (name, prefix, more = {}) =>
  definePlugin({
    name,
    kind: "inserter",
    summary: "",
    needs: ["netlist"],
    provides: ["netlist"],
    ...more,
    run(context) {
      const netlist = context.get("netlist");
      const editor = new NetlistEditor(netlist);
      const model = netlist.instanceName.findIndex((each) => each.startsWith(prefix));
      const cell = cellOf(netlist, model);
      const nets = cell.pins.map((pin) =>
        pin.direction === "output"
          ? editor.addPort("extra", "output")
          : editor.netOf(model, pin.name),
      );
      editor.addInstance("added", cell, nets);
      return { netlist: editor.finish() };
    },
  });

const plugins = [
  copier("add-gate", "m"),
  copier("add-flip-flop", "q"),
  copier("add-known", "m", { preserves: ["architecture"] }),
];
const runWith = (step, parent = "scan") =>
  runYaml(`extends: ${parent}\nsteps: [${step}]`, { plugins, inputs: ["design.bench"] });
const idsOf = ({ result }) => result.steps.map(({ id }) => id);

test("a flip-flop that is added after the rule check is scanned", async () => {
  const made = await runWith("{ use: add-flip-flop, before: select }");
  expect(made.result.metrics).toMatchObject({ flipFlops: 4, scanFlipFlops: 4, testCoverage: 100 });
  expect(idsOf(made)).toContain("recheck-rules");
});

test("one that is added after the selection has it made again", async () => {
  const made = await runWith("{ use: add-flip-flop, before: insert-scan }");
  expect(made.result.metrics.scanFlipFlops).toBe(4);
  expect(idsOf(made)).toEqual(expect.arrayContaining(["select-again", "order-again"]));
});

test("one that is added after the chains draws a warning", async () => {
  const { result } = await runWith("{ use: add-flip-flop, after: insert-scan }");
  expect(result.warnings).toContainEqual(
    expect.stringMatching(/`add-flip-flop`.*unknown in the test: added/),
  );
  expect(result.metrics.testCoverage).toBeLessThan(100);
});

test.each(["scan", "illinois", "overlap", "partial-scan"])(
  "in %s, a gate that is added after the patterns is tested",
  async (recipe) => {
    const made = await runWith("{ use: add-gate, before: write-netlist }", recipe);
    const rows = made
      .read("faults.tsv")
      .split("\n")
      .filter((row) => row.startsWith("added\t"));
    expect(rows).toHaveLength(6);
    expect(rows.filter((row) => !row.endsWith("\tdetected"))).toEqual([]);
    expect(made.read("vectors.txt")).toMatch(/^outputs .*extra/m);
    expect(idsOf(made)).toContain("verify-program-again");
  },
);

test("an edit between two exporters is refused, with both names", async () => {
  const { code, message } = await failureOf(runWith("{ use: add-gate, after: write-netlist }"));
  expect(code).toBe("stale-artifact");
  expect(message).toMatch(/`add-gate`.*`write-netlist`/);
});

test("what a step preserves is not derived again", async () => {
  expect(idsOf(await runWith("{ use: add-gate, after: insert-scan }"))).toContain("retrace-chains");
  expect(idsOf(await runWith("{ use: add-known, after: insert-scan }"))).not.toContain(
    "retrace-chains",
  );
});

test("a parameter that no step uses draws a warning", async () => {
  const { result } = await runYaml("extends: scan", {
    params: { atpg: false, fill: "zero" },
    inputs: ["design.bench"],
  });
  expect(result.warnings).toEqual([expect.stringMatching(/`fill` has no effect/)]);
});

test("an edit after the export draws a warning, and is not counted", async () => {
  const { result } = await runWith("{ use: add-gate }");
  expect(result.warnings).toEqual([expect.stringMatching(/`add-gate` runs after the export/)]);
  expect(result.metrics.addedPins).toBe(3);
});

test("a second fault model is refused, and a late one has the faults graded again", async () => {
  expect((await failureOf(runWith("{ use: faults-transition, after: insert-scan }"))).code).toBe(
    "conflicting-steps",
  );
  expect(
    (await failureOf(runWith("{ use: faults-transition, after: grade-program }", "bist"))).code,
  ).toBe("cannot-grade");
});

test("a selection from before a self-test is made again for the chains after it", async () => {
  const steps =
    "{ use: select-full, before: find-registers }, { use: chain-netlist, before: model-test }, { use: insert-scan, before: model-test }";
  expect((await runWith(steps, "bist")).result.metrics.scanFlipFlops).toBeGreaterThan(16);
});

const changer = (name, change) =>
  definePlugin({
    name: "change",
    kind: "scheduler",
    summary: "",
    needs: [name],
    provides: [name],
    run: (context) => ({ [name]: change(context.get(name)) }),
  });
const runChanged = (parent, after, plugin, files) =>
  runYaml(`extends: ${parent}\nsteps: [{ use: change, after: ${after} }]`, {
    plugins: [plugin],
    inputs: ["design.bench"],
    files,
  });

test("new patterns are graded anew, and what was proved untestable stays so", async () => {
  const files = { "design.bench": `${BENCH}OUTPUT(y)\nw = AND(a, b)\ny = OR(w, a)\n` };
  const fewer = changer("patterns", (set) => ({ ...set, patterns: set.patterns.slice(0, 1) }));
  const { metrics } = (await runChanged("scan", "generate-patterns", fewer, files)).result;
  const plain = (await runYaml("extends: scan", { inputs: ["design.bench"], files })).result
    .metrics;
  expect(plain.untestable).toBeGreaterThan(0);
  expect(metrics).toMatchObject({ patterns: 1, untestable: plain.untestable });
  expect(metrics.aborted).toBe(plain.detected - metrics.detected);
});

test("patterns that only record a finished program draw a warning when they change", async () => {
  const { result } = await runChanged(
    "overlap",
    "schedule-overlap",
    changer("patterns", (set) => set),
  );
  expect(result.warnings).toEqual([expect.stringMatching(/`change` do not reach the program/)]);
});

test.each([
  ["bist", "insert-self-test"],
  ["illinois", "schedule-illinois"],
])(
  "an edit of the program of %s reaches vectors.txt, and no file lacks it",
  async (recipe, after) => {
    const wait = changer("program", ({ steps, ...rest }) => ({
      ...rest,
      steps: [{ ...steps[0], repeat: 777 }, ...steps],
    }));
    const { read, result } = await runChanged(recipe, after, wait);
    expect(read("vectors.txt")).toContain("*778");
    expect(result.files.filter((name) => name.startsWith("modes/"))).toEqual([]);
  },
);

test("an edited self-test keeps its own coverage apart from the top-up's", async () => {
  const unnamed = changer("program", ({ steps, ...rest }) => ({ ...rest, steps: [...steps] }));
  const { metrics } = (await runChanged("bist", "insert-self-test", unnamed)).result;
  const plain = (await runYaml("extends: bist", { inputs: ["design.bench"] })).result.metrics;
  expect(plain.selfTestCoverage).toBeLessThan(plain.testCoverage);
  expect(metrics.selfTestCycles).toBe(plain.selfTestCycles);
  expect(metrics.functionalDetected).toBe(plain.functionalDetected);
});

test("a tap of `provided` acts once on what comes from the cache", async () => {
  const reverse = ({ scanPlan, ...rest }) => ({
    ...rest,
    scanPlan: scanPlan && { chains: scanPlan.chains.map((chain) => chain.toReversed()) },
  });
  const plugin = pluginWith("reverse", {
    version: "1",
    run: undefined,
    apply: (hooks) => hooks.provided.tap("reverse", reverse),
  });
  const settings = { plugins: [plugin], inputs: ["design.bench"], cache: folderWith() };
  const [first, second] = [
    await runYaml("extends: scan", settings),
    await runYaml("extends: scan", settings),
  ];
  expect(second.result.steps.find(({ id }) => id === "order").cached).toBe(true);
  expect(second.read("chains.json")).toBe(first.read("chains.json"));
});
