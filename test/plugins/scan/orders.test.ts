import { definePlugin } from "../../../core/engine/plugin.js";
import { fileWith, testWith } from "../../support/environment.js";
import { run, runBuilt, runSteps } from "../../support/run.js";
import { chainNames, failureOf } from "../../support/small-design.js";
import { placedDesign, pricing, SHUTTLE } from "./support.js";

const PORTS = "input clk other d scan_in@0,0; output scan_out@100,0";
const ROW = `${PORTS}; keep c@30,0 clk d qc; keep a@10,0 clk d qa; keep e@50,0 clk d qe; keep b@20,0 clk d qb`;
const scan = (text, params, more, design) =>
  run("scan", placedDesign(text, design), { atpg: false, ...params }, more);
const orderOf = async (...args) => chainNames(await scan(...args)).map((names) => names.join(" "));

test("with a DEF the chain follows the placement, from port to port", async () => {
  const outcome = await scan(ROW);
  expect(chainNames(outcome)).toEqual([["a", "b", "c", "e"]]);
  expect(outcome.result.metrics).toMatchObject({ chainWireUm: 40, addedWireUm: 100 });
  expect(outcome.read("report.html")).toMatch(/In netlist order[^]*Congestion/);
  expect(await orderOf(ROW.replace("@0,0", "@200,0").replace("@100,0", "@0,0"))).toEqual([
    "e c b a",
  ]);
  expect(await orderOf(ROW, { order: "netlist" })).toEqual(["c a e b"]);
});

test("membership follows the placement too", async () => {
  const chains = chainNames(await scan(ROW, { chains: 2 }));
  expect(chains.map((names) => names.toSorted().join(" ")).sort()).toEqual(["a b", "c e"]);
});

test("clocks stay together, and trailing edges come first", async () => {
  const text = `${ROW}; keep p@15,0 other d qp; keep q@25,0 other d qq; keepfall f@90,0 clk d qf`;
  const outcome = await scan(text);
  expect(chainNames(outcome)[0].join(" ")).toMatch(/^f ([abce] ){4}\w*lockup [pq] [pq]$/);
});

test("an unplaced flip-flop counts as lying by its neighbours", async () => {
  expect(await orderOf(`${ROW}; keep u clk qe qu`)).toEqual([
    expect.stringMatching(/^a b c (e u|u e)$/),
  ]);
});

test("`routing` leaves by the output whose route passes the next flip-flop", async () => {
  const text = `${PORTS}; keeptwo a@0,0 clk d qa na; keep b@100,50 clk d qb; keep c@100,10 clk d qc; flip i@100,51 na n`;
  const design = { routes: { na: "( 0 0 ) ( * 51 ) ( 100 * )" } };
  const [placed, routed] = [
    await scan(text, {}, {}, design),
    await scan(text, { order: "routing" }, {}, design),
  ];
  expect(chainNames(routed)).toEqual([["a", "b", "c"]]);
  expect(routed.result.metrics.addedWireUm).toBe(1 + 40 + 10);
  expect(routed.artifacts.architecture.cells.map((cell) => cell.inverted)).toEqual([
    false,
    true,
    true,
  ]);
  expect(placed.result.metrics.addedWireUm).toBe(150 + 40 + 10);
});

describe.each(["netlist", "wirelength", "routing", "power"])("`%s`", (order) => {
  test("avoids forbidden connections, or says that it cannot", async () => {
    const allowed = ["e a", "a c", "c b"];
    const only = pricing((from, to) => (allowed.includes(`${from} ${to}`) ? undefined : Infinity));
    expect(await orderOf(ROW, { order }, only)).toEqual(["e a c b"]);
    const error = await failureOf(
      scan(
        ROW,
        { order },
        pricing(() => Infinity),
      ),
    );
    expect(error.code).toBe("forbidden-connection");
  });

  test("takes a design with one flip-flop or none", async () => {
    expect(await orderOf("input clk d; keep a@1,1 clk d q", { order })).toEqual(["a"]);
    expect(await orderOf("input d; output q; flip a@1,1 d q", { order })).toEqual([]);
  });

  testWith("iverilog")("gives balanced chains that shift in Icarus", () => {
    const params = { order, chains: 3, effort: "low", atpg: false, verify: "icarus" };
    const { verifiedCycles, testCycles, longestChain, scanFlipFlops } = runBuilt(
      "scan",
      SHUTTLE,
      params,
    ).result.metrics;
    expect(verifiedCycles).toBe(testCycles);
    expect(longestChain).toBe(Math.ceil(scanFlipFlops / 3));
  });
});

test("a price changes the order", async () => {
  expect(
    await orderOf(
      ROW,
      {},
      pricing((from, to) => (from + to === "bc" ? 1000 : undefined)),
    ),
  ).not.toContain("a b c e");
});

test("`power` has fewer transitions than `wirelength`, within its wire budget", () => {
  const metricsOf = (params) =>
    runBuilt("scan", SHUTTLE, { fill: "low-power", effort: "low", ...params }).result.metrics;
  const [shortest, quiet] = [metricsOf({}), metricsOf({ order: "power", wireBudget: 1.4 })];
  expect(quiet.shiftTransitions).toBeLessThan(0.9 * shortest.shiftTransitions);
  // The budget is on cell centres and includes the ports, which this metric does not.
  expect(quiet.chainWireUm).toBeLessThan(1.5 * shortest.chainWireUm);
});

test("a prepared recipe places a bare netlist; a custom one is told to", async () => {
  const bare = SHUTTLE.slice(0, 3);
  const { steps } = runBuilt("scan", bare, { order: "routing", atpg: false }).result;
  expect(steps.map((step) => step.plugin)).toEqual(
    expect.arrayContaining(["place-rows", "chain-routing"]),
  );
  const custom = [
    { use: "check-rules" },
    { use: "select-full" },
    { id: "order", use: "chain-wirelength" },
  ];
  expect((await failureOf(runSteps(custom, bare))).message).toBe(
    "`order` needs a layout: give a DEF or add a placer.",
  );
});

test("a custom chainer replaces the step `order`, whatever the parameter says", async () => {
  const backwards = definePlugin({
    name: "backwards",
    kind: "chainer",
    summary: "",
    needs: ["selection"],
    provides: ["scanPlan"],
    run: (context) => ({ scanPlan: { chains: [context.get("selection").elements.toReversed()] } }),
  });
  const recipe = fileWith(
    "own.yaml",
    "version: 1\nextends: scan\nsteps: [{ id: order, use: backwards }]",
  );
  const outcome = await run(
    recipe,
    placedDesign(ROW),
    { order: "routing", atpg: false },
    { plugins: [backwards] },
  );
  expect(chainNames(outcome)).toEqual([["b", "e", "a", "c"]]);
  expect(outcome.result.metrics.chainWireUm).toBe(30 + 40 + 20);
});

test("a parameter chooses a step's plugin, which gets only the parameters that it takes", async () => {
  const planned = async (order, options) => {
    const recipe = `version: 1\nextends: [read, rules]\nparams: { order: {}, effort: { default: low } }
steps: [{ use: select-full }, { id: order, use: chain-$order, with: { ${options} } }]`;
    const { result } = await run(fileWith("own.yaml", recipe), placedDesign(ROW), { order });
    return result.steps.at(-1).plugin;
  };
  expect(await planned("netlist", "effort: $effort")).toBe("chain-netlist");
  expect(await planned("routing", "effort: $effort")).toBe("chain-routing");
  expect((await failureOf(planned("netlist", "effort: low"))).code).toBe("bad-option");
  expect((await failureOf(planned("nonsense", ""))).code).toBe("unknown-plugin");
});
