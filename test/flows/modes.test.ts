import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { definePlugin } from "../../core/engine/plugin.js";
import { HardwareMaker } from "../../core/hardware/hardware-maker.js";
import { withLayer } from "../../core/model/modes.js";
import { NET_ZERO } from "../../core/model/netlist.js";
import { portOf } from "../../core/model/ports.js";
import { packagePath } from "../../core/package-root.js";
import { defineLayers } from "../../core/steps/define-layers.js";
import { defineFaultModel } from "../../core/steps/fault-model.js";
import { fileWith, testWith } from "../support/environment.js";
import { expectTrueClaims, replay, sampleFaults } from "../support/replay.js";
import { run } from "../support/run.js";
import { sampleCircuit } from "../support/sample-circuit.js";
import { failureOf } from "../support/small-design.js";

const design = sampleCircuit(8);
const isDescription = new Ajv().compile(
  JSON.parse(readFileSync(packagePath("schemas/test.schema.json"), "utf8")),
);
const flow = (parent, steps) =>
  fileWith("flow.yaml", JSON.stringify({ version: 1, extends: parent, steps }));
const placed = (place, ...names) => names.map((use) => ({ use, ...place }));

const PLAIN = ["select-full", "chain-netlist", "insert-scan"];
const FIRST = { before: "find-registers" };
const FLOWS = [
  ["scan, then self-test", placed(FIRST, ...PLAIN), ["scan", "self-test", "top-up"]],
  [
    "self-test, then scan",
    placed({ before: "model-test" }, ...PLAIN),
    ["scan", "self-test", "top-up"],
  ],
  [
    "a forest, then self-test",
    placed(FIRST, "select-full", "plan-forest", "insert-forest"),
    ["forest", "self-test", "top-up"],
  ],
  [
    "Illinois scan, then self-test",
    placed(FIRST, "place-rows", "select-full", "plan-illinois", "insert-illinois"),
    ["broadcast", "serial", "self-test", "top-up"],
  ],
];

for (const [title, steps, names] of FLOWS) {
  testWith("iverilog")(`${title} gives modes that replay together and alone`, async () => {
    const made = await run(flow("bist", steps), [design], { verify: "full", sweepClocks: 32 });
    const description = JSON.parse(made.read("test.json"));
    expect([isDescription(description), isDescription.errors]).toEqual([true, null]);
    expect(description.modes.map(({ name }) => name)).toEqual(names);
    expect(made.result.metrics.modes).toBe(names.length);
    expect(
      new Set(description.modes[0].chains.flatMap(({ cells }) => cells)).size,
    ).toBeGreaterThanOrEqual(8);
    expectTrueClaims(made);

    const faults = sampleFaults(made, "detected", 1e4).filter(({ instance }) =>
      /^n\d/.test(instance),
    );
    for (const name of names) {
      const { passes, caught } = replay(made, faults.slice(0, 8), {
        vectors: `modes/${name}/vectors.txt`,
      });
      expect([name, passes]).toEqual([name, true]);
      expect([name, caught.includes(true)]).toEqual([name, true]);
      expect(made.result.files).toContain(`modes/${name}/patterns.stil`);
    }
  });
}

test("the self-test's own coverage takes no credit from scan", async () => {
  const params = { patterns: 2, sweepClocks: 1 };
  const { metrics } = (await run(flow("bist", FLOWS[0][1]), [design], params)).result;
  expect(metrics.functionalCoverage).toBeLessThan(80);
});

test("a self-test takes a pin of its own where scan holds the test mode", async () => {
  const held = fileWith(
    "held.bench",
    `${readFileSync(design, "utf8")}\nINPUT(test_mode)\nOUTPUT(y)\ny = AND(test_mode, q0)`,
  );
  const { read } = await run(flow("bist", FLOWS[0][1]), [held], { grade: false });
  const { constants, modes } = JSON.parse(read("test.json"));
  expect(constants).toEqual({ test_mode: 1, bist_mode: 0 });
  expect(modes[1].held).toEqual({ bist_mode: 1 });
});

/** Swaps the cell of the first gate that is an exclusive or for an and. */
const spoiler = definePlugin({
  name: "spoil",
  kind: "inserter",
  summary: "",
  needs: ["netlist"],
  provides: ["netlist"],
  run(context) {
    const netlist = context.get("netlist");
    const cellNamed = (name) =>
      netlist.instanceCell[netlist.instanceName.findIndex((each) => each.startsWith(name))];
    const instanceCell = netlist.instanceCell.map((cell, instance) =>
      netlist.instanceName[instance].startsWith("n1") ? cellNamed("d1") : cell,
    );
    return { netlist: { ...netlist, instanceCell } };
  },
});

test("an edit that changes a self-test's signature is refused", async () => {
  const recipe = flow("bist", [{ use: "spoil", after: "insert-self-test" }]);
  const error = await failureOf(run(recipe, [design], { verify: "none" }, { plugins: [spoiler] }));
  expect(error.code).toBe("broken-mode");
});

testWith("iverilog")(
  "broadcast alone finds every stuck scan cell through the signature register",
  async () => {
    const made = await run("illinois", [design], { effort: "low", segments: 2 });
    const cells = sampleFaults(made, "detected", 1e4).filter(({ instance }) =>
      /^q\d/.test(instance),
    );
    expect(cells).toHaveLength(16);
    const { passes, caught } = replay(made, cells, { vectors: "modes/broadcast/vectors.txt" });
    expect([passes, caught]).toEqual([true, cells.map(() => true)]);
    const { outputs, modes } = made.artifacts.program;
    const shown = modes[0].steps.at(-1).unloads.find(({ pin }) => outputs[pin] === "scan_out");
    expect([...shown.values]).not.toContain(2);
  },
);

test("the folders of modes go with the run that wrote them, and other files stay", async () => {
  const { out, result } = await run("illinois", [design], { effort: "low" });
  expect(result.files).toContain("modes/serial/vectors.txt");
  writeFileSync(join(out, "modes", "serial", "notes.txt"), "mine");
  await run("scan", [design], {}, { out });
  expect(existsSync(join(out, "modes", "broadcast"))).toBe(false);
  expect(existsSync(join(out, "modes", "serial", "vectors.txt"))).toBe(false);
  expect(readFileSync(join(out, "modes", "serial", "notes.txt"), "utf8")).toBe("mine");
});

test("a scheduler's claims are graded even if the recipe does not say so", async () => {
  const recipe = flow("scan-forest", [{ id: "grade-program", when: false }]);
  const { result } = await run(recipe, [design], { effort: "low" });
  expect(result.metrics.testCoverage).toBeGreaterThan(95);
});

test("the steps of `scan` serve Illinois hardware as its own scheduler does", async () => {
  const own = await run("illinois", [design], { effort: "low" });
  const steps = [
    { id: "schedule-illinois", use: "generate-patterns", takes: ["effort"] },
    { id: "grade-program", use: "schedule-scan" },
  ];
  const general = await run(flow("illinois", steps), [design], { effort: "low" });
  for (const name of ["vectors.txt", "faults.tsv"]) expect(general.read(name)).toBe(own.read(name));
});

const editor = (edit, more) =>
  definePlugin({
    name: "edit",
    kind: "inserter",
    summary: "",
    needs: ["netlist", "library", "architecture"],
    provides: ["netlist"],
    ...more,
    run(context) {
      const maker = new HardwareMaker(context.get("netlist"), context.get("library"));
      return { ...edit(maker, context), netlist: maker.editor.finish() };
    },
  });

test.each(["scan", "illinois", "scan-forest"])(
  "in %s, an edit that cuts a chain is refused",
  async (recipe) => {
    const cut = editor((maker, context) => {
      const { instance } = context.get("architecture").cells[1];
      maker.editor.connect(instance, "SI", NET_ZERO);
    });
    const steps = [{ use: "edit", before: "model-test" }];
    expect((await failureOf(run(flow(recipe, steps), [design], {}, { plugins: [cut] }))).code).toBe(
      "broken-chain",
    );
  },
);

testWith("iverilog")("a layer that only delays the scan output gets its cycle", async () => {
  const delay = editor(
    (maker, context) => {
      const netOf = (port) => portOf(context.get("netlist"), port).net;
      const shape = { kind: "flip-flop", negative: false };
      maker.editor.movePort(
        "scan_out",
        undefined,
        maker.store(shape, netOf("scan_out"), netOf("clock"), -1, "delay"),
      );
      return { modes: withLayer(context.get("architecture"), undefined, { kind: "delay" }) };
    },
    { provides: ["netlist", "modes"], apply: defineLayers({ delay: () => ({ latency: 1 }) }) },
  );
  const made = await run(
    flow("scan", [{ use: "edit", after: "insert-scan" }]),
    [design],
    { verify: "faults" },
    { plugins: [delay] },
  );
  expect(made.result.metrics.testCoverage).toBeGreaterThan(95);
  expectTrueClaims(made);
});

test.each([
  ["lists no fault", () => []],
  ["the fault itself can change", () => [{ value: 0, when: [{ value: 1 }] }]],
  ["is not `atSpeed`", [{ value: 0, when: [{ value: 0, earlier: true }] }]],
  ["on no signal pin", [{ value: 0, when: [{ site: 1e6, value: 0 }] }]],
])("a fault model is refused: %s", async (flaw, faults) => {
  const plugins = [defineFaultModel({ name: "odd", summary: "", faults })];
  const recipe = flow("scan", [{ id: "faults", use: "faults-odd" }]);
  expect((await failureOf(run(recipe, [design], {}, { plugins }))).message).toContain(flaw);
});
