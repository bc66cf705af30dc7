import { definePlugin } from "../../../core/engine/plugin.js";
import { cellOf, instanceCount } from "../../../core/model/netlist.js";
import { portBits } from "../../../core/model/ports.js";
import { fileWith } from "../../support/environment.js";
import { CELLS, libertyText } from "../../support/odd-library.js";
import { run } from "../../support/run.js";
import {
  cellName,
  chainNames,
  failureOf,
  filesWith,
  scan,
  smallDesign,
} from "../../support/small-design.js";

const ONE = (cell) => `input ck d e; output q; ${cell}`;
const FOUR =
  "input ck d e; output q r; keep a ck d k; keep b ck k m; keep c ck m n; keep f ck n q; both x d e r";
const forbidden = (...names) =>
  Object.fromEntries(names.map((name) => [name, { ...CELLS[name], more: "dont_use : true;" }]));
const cellsUsed = ({ artifacts: { netlist } }) =>
  Array.from({ length: instanceCount(netlist) }, (_, instance) => cellOf(netlist, instance).name);
const portsOf = ({ artifacts }) => portBits(artifacts.netlist).map((port) => port.label);

describe("the scan cell", () => {
  test.each([
    ["keep f ck d q", "hop"],
    ["keepclear f ck d e q", "hopclear"],
    ["keepbar f ck d q", "hopbar"],
    ["keepfall f ck d q", "hopfall"],
    ["pair f ck d n n q", "hoppair"],
    ["hop f ck d 1'b0 1'b0 q", "hop"],
  ])("for `%s` is %s", async (cell, expected) => {
    const outcome = await scan(ONE(cell));
    expect(cellName(outcome, "f")).toBe(expected);
    expect(cellsUsed(outcome)).not.toContain("pick");
    expect(outcome.result.metrics.testCoverage).toBe(100);
  });

  test.each([
    ["another reset", "keepset f ck d e q", {}],
    ["another edge", "keepfall f ck d q", { hopfall: null }],
    ["an enable", "keepwhen f ck d e q", {}],
    ["a synchronous reset", "keepzero f ck d e q", {}],
    ["scan pins in functional use", "both a d e n; hop f ck d e n q", {}],
    ["dont_use", "keep f ck d q", forbidden("hop")],
  ])("is a multiplexer before the old cell, given %s", async (_, cell, changes) => {
    const outcome = await scan(ONE(cell), {}, changes);
    expect(cellName(outcome, "f")).toBe(/(\w+) f /.exec(cell)[1]);
    expect(cellsUsed(outcome)).toContain("pick");
    expect(outcome.result.warnings.join()).toContain("a multiplexer was added");
    expect(chainNames(outcome)).toEqual([["f"]]);
  });

  test("is inferred without a test_cell, with a warning, and `scanCells` overrides that", async () => {
    const design = ONE("keepfall f ck d q");
    expect((await scan(design)).result.warnings.join()).toMatch(/hopfall were inferred/);
    expect(cellName(await scan(design, { scanCells: "hop,hopclear" }), "f")).toBe("keepfall");
  });

  test("and its multiplexer come from NAND gates when the library has no better", async () => {
    const outcome = await scan(ONE("keep f ck d q"), {}, forbidden("hop", "pick"));
    expect(new Set(cellsUsed(outcome))).toEqual(new Set(["keep", "flip", "notboth", "same"]));
  });

  test("counts each bit of a multi-bit cell, in the cell's own order", async () => {
    const { result, artifacts } = await scan(ONE("pair f ck d n n q"));
    expect(result.metrics).toMatchObject({ flipFlops: 2, scanFlipFlops: 2, longestChain: 2 });
    expect(artifacts.architecture.cells.map((cell) => cell.state)).toEqual([1, 0]);
  });
});

describe("clocks", () => {
  const MIXED = "input ca cb d; output q; keep a ca d k; keep b cb k m; keep c ca m q";

  test("falling edges come first, those behind an inverter too", async () => {
    const outcome = await scan(ONE("keep a ck d k; flip i ck n; keep b n k m; keepfall c ck m q"));
    expect(chainNames(outcome)).toEqual([["b", "c", "a"]]);
  });

  test("share a chain through a lockup latch, or get chains of their own", async () => {
    expect(chainNames(await scan(MIXED))).toEqual([["a", "c", "test_lockup", "b"]]);
    expect(chainNames(await scan(MIXED, { mixClocks: false }))).toEqual([["a", "c"], ["b"]]);
  });
});

test.each([
  [FOUR, { chains: 5 }, /5 chains.*4 flip-flops/],
  [FOUR, { chains: 2, maxLength: 1 }, /2 chains.*`maxLength` \(1\)/],
  [ONE("pair f ck d n n q"), { maxLength: 1 }, /f alone has 2 bits/],
  [ONE("keep f ck d n; keep g e n q"), { chains: 1, mixClocks: false }, /2 clocks apart/],
])("says which limits conflict: %#", async (design, params, message) => {
  expect(await failureOf(scan(design, params))).toMatchObject({
    code: "impossible-chains",
    message: expect.stringMatching(message),
  });
});

describe("ports", () => {
  test("take the user's names", async () => {
    const names = { chains: 2, scanEnable: "shift", scanIn: "si#", scanOut: "left,right" };
    expect(
      portsOf(await scan(FOUR, names))
        .slice(5)
        .sort(),
    ).toEqual(["left", "right", "shift", "si0", "si1"]);
  });

  test("that exist are shared", async () => {
    const outcome = await scan(FOUR, { scanIn: "e", scanOut: "r" });
    expect(portsOf(outcome).slice(5)).toEqual(["scan_enable"]);
    expect(outcome.result.metrics.testCoverage).toBe(100);
  });

  test.each([
    [{ scanIn: "ck" }, "port-in-use"],
    [{ scanIn: "q" }, "port-in-use"],
    [{ scanOut: "d" }, "port-in-use"],
    [{ scanOut: "k" }, "port-in-use"],
    [{ scanEnable: "ck" }, "port-in-use"],
    [{ scanEnable: "q" }, "port-in-use"],
    [{ scanIn: "scan_enable" }, "port-in-use"],
    [{ scanEnable: "test_mode", scanIn: "same", scanOut: "same" }, "port-in-use"],
    [{ chains: 2, scanIn: "d,d" }, "port-in-use"],
    [{ chains: 2, scanIn: "x,y,z" }, "port-count"],
    [{ scanIn: "two words" }, "bad-port-name"],
    [{ scanEnable: "" }, "bad-port-name"],
  ])("cannot be %j", async (params, code) => {
    expect(await failureOf(scan(FOUR, params))).toMatchObject({ code, status: 2 });
  });
});

test("new and swapped cells get the supplies of their neighbours", async () => {
  const more = "pg_pin (hi) { pg_type : primary_power; } pg_pin (lo) { pg_type : primary_ground; }";
  const powered = Object.entries(CELLS).map(([name, cell]) => [name, { ...cell, more }]);
  const files = filesWith({
    "odd.lib": libertyText(Object.fromEntries(powered)),
    "top.v": `module top (input up, input down, input ca, input cb, input d, output q);
      keep f (.tick(ca), .x(d), .o(n), .hi(up), .lo(down));
      keepset g (.tick(cb), .x(d), .up(n), .o(q), .hi(up), .lo(down));
    endmodule`,
  });
  const outcome = await run("scan", files, { verify: "faults" });
  const count = cellsUsed(outcome).length;
  expect(count).toBeGreaterThan(4);
  expect(outcome.read("netlist.v").match(/\.hi\(up\),\s+\.lo\(down\)/g)).toHaveLength(count);
  expect(Object.fromEntries(outcome.artifacts.architecture.protocol.constants)).toMatchObject({
    up: 1,
    down: 0,
  });
});

describe("another chainer's plan", () => {
  const planned = (arrange, design = FOUR) => {
    const chainer = definePlugin({
      name: "mine",
      kind: "chainer",
      summary: "",
      needs: ["selection"],
      provides: ["scanPlan"],
      run: (context) => ({ scanPlan: { chains: arrange(context.get("selection").elements) } }),
    });
    const recipe = { version: 1, extends: "scan", steps: [{ id: "order", use: "mine" }] };
    const path = fileWith("flow.yaml", JSON.stringify(recipe));
    return run(path, smallDesign(design), { verify: "faults" }, { plugins: [chainer] });
  };

  test.each([
    ["drops a flip-flop", (all) => [all.slice(1)]],
    ["repeats one", (all) => [all, [all[0]]]],
    ["has an empty chain", (all) => [all, []]],
  ])("is refused if it %s", async (_, arrange) => {
    expect((await failureOf(planned(arrange))).code).toBe("bad-scan-plan");
  });

  test("may put a rising edge before a falling one", async () => {
    const outcome = await planned((all) => [all], ONE("keep a ck d k; keepfall b ck k q"));
    expect(chainNames(outcome)).toEqual([["a", "test_lockup", "b"]]);
  });
});
