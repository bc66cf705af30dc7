import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { Random } from "../../core/math/random.js";
import { packagePath } from "../../core/package-root.js";
import { fileWith } from "../support/environment.js";
import { run } from "../support/run.js";
import { chainNames, failureOf, smallDesign } from "../support/small-design.js";
import { pricing, SHUTTLE } from "../plugins/scan/support.js";

const range = (count) => [...Array(count).keys()];
const SCHEMA = JSON.parse(readFileSync(packagePath("schemas/chains.schema.json"), "utf8"));
const matchesSchema = new Ajv().compile(SCHEMA);

/** Flip-flop `q<i>` loads a function of the three in `CONES[i]`. Only the first two reach a port. */
const random = new Random(3);
const CONES = range(24).map((cell) => [1, 2, 3 + random.below(20)].map((by) => (cell + by) % 24));
const BENCH = CONES.flatMap(([a, b, c], cell) => [
  `q${cell} = DFF(d${cell})`,
  `m${cell} = ${["AND", "OR", "NAND"][cell % 3]}(q${a}, q${b})`,
  `d${cell} = ${["NOR", "XOR"][cell % 2]}(m${cell}, q${c})`,
]).concat("INPUT(a)", "OUTPUT(y)", "y = AND(a, q0, q1)");
const MESH = [fileWith("mesh.bench", BENCH.join("\n"))];

/** The run's metrics, `cycles` without the chain test, and its checked chains.json. */
async function build(recipe, params, files = MESH, more = {}) {
  const made = await run(recipe, files, { effort: "low", verify: "full", ...params }, more);
  const { metrics } = made.result;
  const chains = JSON.parse(made.read("chains.json"));
  expect(matchesSchema(chains)).toBe(true);
  if (params.atpg !== false) expect(metrics.lostFaults).toBe(0);
  return {
    ...made,
    ...metrics,
    json: chains,
    cycles: metrics.testCycles - metrics.chainTestCycles,
  };
}

const pathsOf = ({ json }) =>
  json.chains.map(({ scanIn, scanOut, cells }) => ({
    scanIn,
    scanOut,
    cells: cells.map(({ instance }) => Number(/\d+/.exec(instance)[0])),
  }));

describe("a scan forest", () => {
  test("by structure follows the paper's two rules and its formula", async () => {
    const made = await build("scan-forest", { scanInputs: 2, grouping: "structural" });
    const paths = pathsOf(made);
    const meet = (a, b) =>
      a !== b && [...CONES, [0, 1]].some((cone) => cone.includes(a) && cone.includes(b));
    const shareSource = (a, b) => CONES[a].some((source) => CONES[b].includes(source));
    for (const [index, one] of paths.entries()) {
      for (const other of paths.slice(0, index)) {
        const tied = one.scanIn === other.scanIn ? one.cells : [];
        expect(tied.filter((cell, depth) => meet(cell, other.cells[depth]))).toEqual([]);
        const summed = one.scanOut === other.scanOut ? one.cells.toReversed() : [];
        const together = other.cells.toReversed();
        const aliases = (cell, time) => time < together.length && shareSource(cell, together[time]);
        expect(summed.filter(aliases)).toEqual([]);
      }
    }
    expect(new Set(paths.flatMap(({ cells }) => cells)).size).toBe(24);
    expect(made.groups).toBeLessThan(12);
    expect(made.retargetedFaults).toBe(0);
    expect(made.cycles).toBe(made.patterns * (made.levels + 1) + made.levels);
  });

  test("takes less wire when it is given the placement, and lists each cell once in scan.def", async () => {
    const params = { grouping: "structural", atpg: false };
    const placed = await build("scan-forest", params, SHUTTLE);
    const bare = await build("scan-forest", params, [SHUTTLE[0], SHUTTLE[2]]);
    const components = placed
      .read("layout.def")
      .matchAll(/- (\S+) \S+ [^;]*PLACED \( (\d+) (\d+)/g);
    const places = new Map(
      [...components].map(([, name, x, y]) => [name.replaceAll("\\", ""), [x, y]]),
    );
    const wireOf = (made) => {
      const hops = chainNames(made).flatMap((names) =>
        names.slice(1).map((name, at) => [name, names[at]]),
      );
      return [...new Map(hops)].reduce((sum, ends) => {
        const [[x, y], [otherX, otherY]] = ends.map((name) => places.get(name));
        return sum + Math.abs(x - otherX) + Math.abs(y - otherY);
      }, 0);
    };
    expect(wireOf(placed)).toBeLessThan(0.9 * wireOf(bare));
    const listed = placed.read("scan.def").match(/\S+(?= \( IN )/g);
    expect(new Set(listed).size).toBe(listed.length);
  });

  test("of one level is split where ties would lose faults, and bounds its fanout", async () => {
    const made = await build("scan-forest", { scanInputs: 1, levels: 1, maxFanout: 2 });
    expect(made.levels).toBeGreaterThan(1);
    expect(made.result.warnings.join()).toContain(`\`levels\` is ${made.levels}, not 1`);
    const sources = [...made.read("netlist.v").matchAll(/\.SI\((.*?)\)/g)].map(([, net]) => net);
    const fanouts = sources.map((net) => sources.filter((other) => other === net).length);
    expect(sources).toHaveLength(24);
    expect(Math.max(...fanouts)).toBe(2);
  });
});

describe("Illinois scan", () => {
  test("takes serial patterns only for what broadcast cannot reach", async () => {
    const pair = (gate) =>
      smallDesign(`input c a b; output y z; keep f c a p; keep g c b q; ${gate}; same s q z`);
    const apart = await build("illinois", { segments: 2 }, pair("same t p y"));
    const compared = await build("illinois", { segments: 2 }, pair("both t p q y"));
    expect(apart.serialPatterns).toBe(0);
    // An AND gate needs 01 and 10.
    expect(compared.serialPatterns).toBe(2);
  });

  test("is shorter than one chain, and its signature is that of chains.json", async () => {
    const made = await build("illinois", { segments: 4 });
    expect(chainNames(made).map(({ length }) => length)).toEqual([6, 6, 6, 6]);
    expect(made.cycles).toBeLessThan(made.baselineCycles);
    expect(made.read("test.sdc")).toMatch(/set_input_delay .*scan_serial/);
    expect(made.read("scan.def")).not.toContain("FLOATING");

    const { polynomial } = made.json.misr;
    const [, inputs, , outputs, ...rows] = made.read("vectors.txt").trim().split("\n");
    const at = (line, port) => line.split(" ").indexOf(port) - 1;
    let [state, signature, compared] = [[], [], 0];
    const chains = pathsOf(made).map(({ cells }) => cells);
    const gates = [(a, b) => a & b, (a, b) => a | b, (a, b) => 1 ^ (a & b)];
    for (const [values, pulse, expected, times = "*1"] of rows.map((row) => row.split(" "))) {
      const [enable, serial, bit] = ["scan_enable", "scan_serial", "scan_in"].map((port) =>
        Number(values[at(inputs, port)]),
      );
      for (let left = Number(times.slice(1)); left > 0 && pulse === "1"; left--) {
        const [old, tails] = [state, chains.map((cells) => state[cells.at(-1)])];
        const shown = expected[at(outputs, "scan_out")];
        if (!serial && shown !== "X")
          expect([++compared, signature[3]]).toEqual([compared, +shown]);
        signature = tails.map((tail, stage) => {
          const feedback = polynomial.includes(stage) ? signature[3] : 0;
          return serial ? 0 : (tail & enable) ^ (signature[stage - 1] ?? 0) ^ feedback;
        });
        state = CONES.map(([a, b, c], cell) => {
          const middle = gates[cell % 3](old[a], old[b]);
          return cell % 2 ? middle ^ old[c] : 1 ^ (middle | old[c]);
        });
        for (const [chain, cells] of enable ? chains.entries() : []) {
          const head = serial && chain > 0 ? tails[chain - 1] : bit;
          cells.forEach((cell, depth) => (state[cell] = depth ? old[cells[depth - 1]] : head));
        }
      }
    }
    expect(compared).toBeGreaterThan(30);
  });

  test("masks only the segment that can capture an unknown value", async () => {
    const files = smallDesign(`input c a b; output y; vault v c a b u w; both g u a k;
      keep f0 c k q0; keep f1 c q0 q1; keep f2 c q1 q2; keep f3 c q2 y`);
    const made = await build("illinois", { segments: 2, verify: "faults" }, files);
    const unknown = chainNames(made).findIndex((names) => names.includes("f0"));
    expect(made.json.misr.mask).toEqual({ port: "scan_mask", chains: [unknown] });
    // A scan enable needs one where the data and the scan input of a cell come from the same depth.
    expect(made.serialPatterns).toBeLessThanOrEqual(1);
  });

  test("ordered for power shifts with fewer transitions a pattern", async () => {
    const [wire, power] = [
      await build("illinois", { segments: 2, fill: "low-power" }),
      await build("illinois", { segments: 2, order: "power" }),
    ].map(({ shiftTransitions, patterns }) => shiftTransitions / patterns);
    expect(power).toBeLessThan(wire);
  });
});

describe("parity scan and overlap", () => {
  test.each(["pre", "post"])("%s-parity skips whole loads, and tests its tree", async (type) => {
    const made = await build("parity-scan", { type, partialShifts: false });
    expect(made.json.parity.cells).toHaveLength(24);
    expect(made.partialLoads).toBe(0);
    expect(made.skippedLoads).toBeGreaterThan(0);
    expect(made.cycles).toBeLessThan(made.fullScanCycles);
    const tree = made.read("faults.tsv").match(/^test_gate.*/gm);
    expect(tree).toHaveLength(23 * 3 * 2);
    expect(tree.filter((line) => !line.endsWith("\tdetected"))).toEqual([]);
  });

  test("the parity takes in a flip-flop whose reset can glitch, but none after a black box", async () => {
    const files = smallDesign(`input c a b r s; output y z; both g r s live; vault v c a b u w;
      keepclear f c a live p; keepclear h c p r y; keep k c u z`);
    const made = await build("parity-scan", { verify: "faults" }, files);
    expect(made.json.parity.cells.toSorted()).toEqual(["f", "h"]);
  });

  test("sub-chains share the two scan ports", async () => {
    const made = await build("parity-scan", { subchains: 3 });
    expect(pathsOf(made).map(({ scanIn, scanOut }) => [scanIn, scanOut])).toEqual(
      Array(3).fill(["scan_in", "scan_out"]),
    );
    expect(made.json.select).toEqual(["scan_select_0", "scan_select_1"]);
    expect(made.cycles).toBeLessThan(made.baselineCycles);
  });

  test("`active` uses both phases on the hardware of `scan`, the same each time", async () => {
    const made = await build("overlap", {});
    const plain = await run("scan", MESH, { chains: 1, atpg: false });
    expect(made.read("netlist.v")).toBe(plain.read("netlist.v"));
    expect(made.skippedLoads).toBeGreaterThan(0);
    expect(made.partialLoads).toBeGreaterThan(0);
    expect(made.cycles).toBeLessThan(made.baselineCycles);
    expect((await build("overlap", {})).read("vectors.txt")).toBe(made.read("vectors.txt"));
  });

  test("`reorder` keeps its budget, and writes the curve", async () => {
    const params = { method: "reorder", placer: "random", wireBudget: 1.8, curvePoints: 2 };
    const made = await build("overlap", params);
    const [, ...rows] = made.read("wire-curve.tsv").trim().split("\n");
    const [shortest, built] = rows.map((row) => row.split("\t").map(Number));
    expect([shortest[0], shortest[2]]).toEqual([1, 1]);
    expect([built[0], built[2]]).toEqual([made.bands, made.wireRatio]);
    expect(made.bands).toBeGreaterThan(1);
    expect(built[1]).toBeLessThanOrEqual(1.8 * shortest[1]);
  });
});

const PLAIN = "input c a; output y; keep f c a p; keep g c p y";
const CHAINED = "input c a scan_in scan_enable; output y; hop f c a scan_in scan_enable y";
const WIDE = "input c a b; output y z; pair f c a b y z";
const NONE = "input a; output y; flip f a y";

test.each([
  ["illinois", {}, NONE, "no-flip-flops"],
  ["parity-scan", {}, NONE, "no-flip-flops"],
  ["overlap", {}, NONE, "no-flip-flops"],
  ["overlap", { method: "reorder" }, CHAINED, "no-flip-flops"],
  ["illinois", {}, CHAINED, "has-chains"],
  ["parity-scan", { subchains: 2 }, CHAINED, "has-chains"],
  ["scan-forest", {}, WIDE, "multi-bit-flip-flop"],
  ["illinois", { segments: 3 }, PLAIN, "impossible-chains"],
  ["scan-forest", { scanInputs: 3 }, PLAIN, "impossible-chains"],
  ["illinois", { scanSerial: "c" }, PLAIN, "port-in-use"],
  ["parity-scan", { parityOut: "a" }, PLAIN, "port-in-use"],
  ["parity-scan", {}, "input c a; output y; vault v c a a u w; keep f c u y", "no-parity"],
])("%s with %j refuses what it cannot build, case %#", async (recipe, params, design, code) => {
  const error = await failureOf(run(recipe, smallDesign(design), { baseline: false, ...params }));
  expect(error).toMatchObject({ code, status: 2 });
});

test("a connection that a plugin forbids is refused when there is no way round it", async () => {
  const never = (from, to) => ([from, to].includes("q0_reg") ? Infinity : undefined);
  const error = await failureOf(run("illinois", MESH, { atpg: false }, pricing(never)));
  expect(error.code).toBe("forbidden-connection");
});
