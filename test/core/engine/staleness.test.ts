import { definePlugin } from "../../../core/engine/plugin.js";
import { NetlistEditor } from "../../../core/model/netlist-editor.js";
import { cellOf } from "../../../core/model/netlist.js";
import { failureOf } from "../../support/small-design.js";
import { runYaml } from "./support.js";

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
