import { join } from "node:path";
import { Random } from "../../core/math/random.js";
import {
  disagreements,
  macroSizes,
  offSites,
  overlaps,
  parseDef,
} from "../plugins/placers/checker.js";
import { example, LOOM } from "../plugins/placers/support.js";
import { fileWith, testWith } from "../support/environment.js";
import { isEquivalent } from "../support/equivalence.js";
import { FEATURES, randomDesign } from "../support/random-design.js";
import { run, runBuilt, runSteps } from "../support/run.js";
import { filesWith } from "../support/small-design.js";

const STATES = ["q0", "q1", "q2", "q3"];
const INPUTS = ["a", "b"];
const FUNCTIONS = {
  AND: (x, y) => x & y,
  OR: (x, y) => x | y,
  NAND: (x, y) => 1 ^ (x & y),
  NOR: (x, y) => 1 ^ (x | y),
  XOR: (x, y) => x ^ y,
};
const CONTROLLING = { AND: 0, NAND: 0, OR: 1, NOR: 1 };

/** A small circuit with its own simulators, which share nothing with the product. */
function randomCircuit(seed) {
  const random = new Random(seed);
  const nets = [...INPUTS, ...STATES];
  const gates = new Map();
  for (let index = 0; index < 12; index++) {
    const first = nets.length - 1 - random.below(4);
    const second = (first + 1 + random.below(nets.length - 1)) % nets.length;
    gates.set(`g${index}`, {
      type: Object.keys(FUNCTIONS)[random.below(5)],
      inputs: [nets[first], nets[second]],
    });
    nets.push(`g${index}`);
  }
  const next = Object.fromEntries(STATES.map((state, index) => [state, `g${7 + index}`]));
  const text = [
    ...INPUTS.map((name) => `INPUT(${name})`),
    "OUTPUT(g11)",
    ...STATES.map((state) => `${state} = DFF(${next[state]})`),
    ...[...gates].map(([name, { type, inputs }]) => `${name} = ${type}(${inputs.join(", ")})`),
  ].join("\n");
  const valueAt = (net, time, first, second, delays) => {
    const gate = gates.get(net);
    if (!gate) return (time < 0 ? first : second)[net];
    return FUNCTIONS[gate.type](
      ...gate.inputs.map((input) =>
        valueAt(input, time - (delays?.get(net) ?? 0), first, second, delays),
      ),
    );
  };
  const settled = (net, values) => valueAt(net, 0, values, values);
  const isSteady = (net, first, second) => {
    const gate = gates.get(net);
    if (!gate) return first[net] === second[net];
    const steady = gate.inputs.filter((input) => isSteady(input, first, second));
    return (
      steady.length === 2 ||
      steady.some((input) => settled(input, first) === CONTROLLING[gate.type])
    );
  };
  /** Every path that a pair tests robustly, spelled as in paths.tsv. */
  const robustPaths = (first, second) => {
    const into = (net) => {
      if (settled(net, first) === settled(net, second)) return [];
      const step = `${settled(net, second) ? "+" : "-"}${net}`;
      const gate = gates.get(net);
      if (!gate) return [step];
      return gate.inputs.flatMap((input, slot) => {
        const [side, controlling] = [gate.inputs[1 - slot], CONTROLLING[gate.type]];
        const lenient = settled(input, first) === controlling;
        const passes =
          settled(side, second) !== controlling && (lenient || isSteady(side, first, second));
        return passes ? into(input).map((path) => `${path} ${step}`) : [];
      });
    };
    return Object.entries({ ...next, g11: "g11" }).flatMap(([end, net]) =>
      into(net).map((path) => `path ${path} ${end}`),
    );
  };
  const captured = (values) => ({
    ...values,
    ...Object.fromEntries(STATES.map((state) => [state, settled(next[state], values)])),
  });
  return { file: fileWith("random.bench", text), gates, valueAt, robustPaths, captured, random };
}

function rowsOf({ read }) {
  const lines = read("paths.tsv").trimEnd().split("\n").slice(1);
  return lines
    .map((line) => line.split("\t"))
    .map(([status, pattern, slack, test]) => ({
      status,
      pattern: +pattern,
      slackNs: +slack,
      test,
    }));
}

/** The two vectors of each pattern, from running vectors.txt on the chain of chains.json. */
function launchedPairs({ read }, { captured }) {
  const chain = JSON.parse(read("chains.json")).chains[0].cells.map(({ instance }) =>
    instance.replace("_reg", ""),
  );
  const [, header, , , ...rows] = read("vectors.txt").trimEnd().split("\n");
  const names = header.split(" ").slice(1);
  const history = [];
  let state = {};
  for (const [inputs, pulse, , repeat = "*1"] of rows.map((row) => row.split(" "))) {
    for (let count = 0; count < +repeat.slice(1) && pulse === "1"; count++) {
      const now = { ...state, ...Object.fromEntries(names.map((name, at) => [name, +inputs[at]])) };
      history.push(now);
      const shifted = Object.fromEntries(
        chain.map((name, at) => [name, now[chain[at - 1] ?? "scan_in"]]),
      );
      const functional = Object.fromEntries(STATES.map((name) => [name, captured(now)[name]]));
      state = now.scan_enable ? shifted : { ...shifted, ...functional };
    }
  }
  return history.flatMap((now, at) =>
    !now.scan_enable && history[at + 1].scan_enable ? [[history[at - 1], now]] : [],
  );
}

for (const seed of [1, 2, 3, 4]) {
  const circuit = randomCircuit(seed);
  const params = {
    effort: "low",
    paths: 1000,
    pathsPerEnd: 1000,
    verify: "full",
    wireBudget: 1,
    dummies: [0, 1, 9, 2][seed - 1],
  };

  test(`circuit ${seed}: exactly the robustly testable paths are found, and each that is applied shows its delay`, async () => {
    const [testable, onCapture] = [new Set(), new Set()];
    const valuesOf = (names, bits) =>
      Object.fromEntries(names.map((name, at) => [name, (bits >> at) & 1]));
    for (let bits = 0; bits < 64; bits++) {
      const first = valuesOf([...STATES, ...INPUTS], bits);
      for (const path of circuit.robustPaths(first, circuit.captured(first))) onCapture.add(path);
      for (let other = 0; other < 16; other++)
        for (const path of circuit.robustPaths(first, { ...first, ...valuesOf(STATES, other) }))
          testable.add(path);
    }
    const done = await run("delay-scan", [circuit.file], params);
    const rows = rowsOf(done);
    expect(rows.map((row) => row.test).sort()).toEqual([...testable].sort());
    expect(new Set(rows.filter((row) => row.status === "capture").map((row) => row.test))).toEqual(
      onCapture,
    );
    expect(rows.map((row) => row.slackNs)).toEqual(
      rows.map((row) => row.slackNs).sort((a, b) => a - b),
    );
    const applied = rows.filter((row) => row.status !== "blocked");
    expect(done.result.metrics).toMatchObject({
      coveredTests: applied.length,
      verifiedTests: applied.length,
    });
    if (params.dummies > STATES.length) expect(applied.length).toBe(rows.length);

    // Whatever the other gates' delays, the end is wrong until the transition along the path arrives.
    const pairs = launchedPairs(done, circuit);
    for (const { test, pattern } of applied) {
      const steps = test.split(" ").slice(1, -1);
      expect(circuit.robustPaths(...pairs[pattern])).toContain(test);
      for (let trial = 0; trial < 10; trial++) {
        const delays = new Map(
          [...circuit.gates.keys()].map((gate) => [gate, 1 + circuit.random.below(9)]),
        );
        const pathDelay = steps.slice(1).reduce((sum, step) => sum + delays.get(step.slice(1)), 0);
        const seen = circuit.valueAt(
          steps.at(-1).slice(1),
          pathDelay - 0.5,
          ...pairs[pattern],
          delays,
        );
        expect(seen).toBe(steps.at(-1)[0] === "+" ? 0 : 1);
      }
    }
  });
}

describe("a file of paths and pairs", () => {
  const design = fileWith(
    "small.bench",
    "INPUT(a)\nOUTPUT(y)\np = DFF(a)\nq = DFF(a)\nr = DFF(y)\nn = NOT(p)\ny = AND(p, q)\nz = AND(p, n)\ns = DFF(z)\n",
  );
  const withFile = (text, params = {}) =>
    run("delay-scan", [design], {
      pathFile: fileWith("paths.txt", text),
      verify: "full",
      ...params,
    });

  test("is covered as far as order and dummies allow, and is written back alike", async () => {
    const pairs = ["pair 5 p=01 q=01 r=01 s=01", "pair p=10 q=X1 a=0"];
    const lines = ["path +p +y r", "path +p +z s", ...pairs];
    const without = await withFile(`# a comment\n\n${lines.join("\n")}`);
    expect(rowsOf(without).map((row) => row.test)).toEqual(lines);
    expect(rowsOf(without).map((row) => row.status)).toEqual([
      "capture",
      "untestable",
      "blocked",
      "shift",
    ]);
    expect(without.result.metrics).toMatchObject({
      scanCoverage: 16.66,
      usefulDummies: 3,
      untestablePaths: 1,
    });
    const enough = await withFile(lines.join("\n"), { dummies: 3 });
    expect(enough.result.metrics).toMatchObject({
      scanCoverage: 100,
      dummyFlipFlops: 3,
      scanFlipFlops: 4,
      longestChain: 7,
    });
  });

  for (const line of [
    "route +p r",
    "path +p",
    "path p +y r",
    "path +nope r",
    "path +a p",
    "path +p -y r",
    "path +p +y s",
    "pair",
    "pair p=0",
    "pair a=01",
    "pair p=01 p=10",
    "pair clock=1",
    "pair 0 p=01",
  ]) {
    test(`is refused with its line for \`${line}\``, async () => {
      await expect(withFile(`pair p=01\n${line}\n`)).rejects.toMatchObject({
        code: "bad-path-file",
        location: { line: 2 },
      });
    });
  }
});

describe("order=coverage", () => {
  /** Flip-flops that keep their bits, so that only a shift can launch a transition. */
  const keepers = (names) => {
    const flipFlops = names.map((name) => `${name} = DFF(${name})\n`);
    return fileWith("pairs.bench", `INPUT(a)\nOUTPUT(${names.at(-1)})\n${flipFlops.join("")}`);
  };
  /** Each row has both values of every flip-flop. */
  async function ordered(rows, params = {}) {
    const names = rows[0].map((_, at) => `f${at}`);
    const given = (row) => row.flatMap((values, at) => (values === "XX" ? [] : `f${at}=${values}`));
    const pathFile = fileWith(
      "pairs.txt",
      rows.map((row) => `pair ${given(row).join(" ")}\n`).join(""),
    );
    const settings = { order: "coverage", pathFile, verify: "full", ...params };
    const done = await run("delay-scan", [keepers(names)], settings);
    const { cells } = JSON.parse(done.read("chains.json")).chains[0];
    const flipFlops = cells.filter(({ kind }) => kind !== "dummy");
    return { chain: flipFlops.map(({ instance }) => Number(instance[1])), ...done.result.metrics };
  }
  const conflictingHops = (rows, chain) =>
    chain
      .slice(1)
      .filter((to, at) => rows.some((row) => ["01", "10"].includes(row[chain[at]][0] + row[to][1])))
      .length;
  const ordersOf = (nodes) =>
    nodes.length === 0
      ? [[]]
      : nodes.flatMap((first, at) =>
          ordersOf(nodes.toSpliced(at, 1)).map((rest) => [first, ...rest]),
        );

  test("needs a dummy on both hops of the paper's Figure 3, where every hop conflicts", async () => {
    const rows = ["10 00 00", "01 00 11", "11 01 XX", "11 XX 01", "00 01 00"].map((row) =>
      row.split(" "),
    );
    expect(await ordered(rows, { dummies: 9 })).toMatchObject({
      dummyFlipFlops: 2,
      pairCoverage: 100,
      verifiedTests: 5,
    });
  });

  test.each([1, 2, 3])("has as few conflicting hops as any order, for pairs %i", async (seed) => {
    const random = new Random(seed);
    const rows = Array.from({ length: 4 + seed }, (_, pair) =>
      Array.from({ length: 7 }, (_, at) =>
        at === pair ? "01" : "01XX"[random.below(4)] + "01XX"[random.below(4)],
      ),
    );
    const counts = ordersOf([...rows[0].keys()]).map((chain) => conflictingHops(rows, chain));
    const least = Math.min(...counts);
    expect(least).toBeLessThan(counts[0]);
    const done = await ordered(rows, { dummies: least });
    expect(conflictingHops(rows, done.chain)).toBe(least);
    expect(done).toMatchObject({
      dummyFlipFlops: least,
      scanCoverage: 100,
      verifiedTests: rows.length,
    });
  });
});

test("a long path without a test counts as several tries", async () => {
  // Each path from q meets q again on the side of the next gate. Those from n0 are testable.
  const gates = Array.from({ length: 600 }, (_, at) => `n${at + 1} = XOR(n${at}, q)\n`).join("");
  const text = `INPUT(a)\nOUTPUT(r)\nn0 = DFF(a)\nq = DFF(a)\nr = DFF(n600)\n${gates}`;
  const params = { pathsPerEnd: 5, verify: "none" };
  const { metrics } = runBuilt("delay-scan", [fileWith("deep.bench", text)], params).result;
  expect(metrics.delayTests).toBeGreaterThan(0);
  expect(metrics.triedPaths).toBeLessThan((5 * 40) / 2);
});

test("a design without flip-flops has nothing to test", async () => {
  const { result } = await run("delay-scan", [
    fileWith("gate.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n"),
  ]);
  expect(result.metrics.delayTests).toBe(0);
});

describe("the example with dummies on two chains", () => {
  const files = [...LOOM, ...["shuttle.v", "shuttle.def", "shuttle.sdc"].map(example)];
  const params = { paths: 60, chains: 2, dummies: 4, wireBudget: 1 };

  test("has them on legal sites", async () => {
    const done = runBuilt("delay-scan", files, params);
    const written = await runSteps([], [...LOOM, join(done.out, "netlist.v")]);
    const def = parseDef(done.read("layout.def"), macroSizes(LOOM));
    const dummies = JSON.parse(done.read("chains.json")).chains.flatMap(({ cells }) =>
      cells.filter(({ kind }) => kind === "dummy"),
    );
    expect(dummies.length).toBeGreaterThan(0);
    expect(dummies.map(({ instance }) => def.cells.get(instance).macro)).toEqual(
      dummies.map(() => "lm_flop"),
    );
    expect([overlaps(def), offSites(def, def.cells.values())]).toEqual([[], []]);
    expect(disagreements(def, written.artifacts.netlist)).toEqual([]);
    expect(done.read("report.html")).toContain("Path-delay coverage against dummy flip-flops");
  });

  testWith(
    "iverilog",
    "yosys",
    "berkeley-abc",
  )("passes in Icarus, and keeps its function", () => {
    const { result, out } = runBuilt("delay-scan", files, { ...params, verify: "icarus" });
    expect(result.metrics.verifiedTests).toBe(result.metrics.coveredTests);
    const readCells = `read_liberty -ignore_miss_func ${LOOM[0]}`;
    expect(isEquivalent({ readCells, original: files[2], out, top: "shuttle" })).toBe(true);
  });
});

for (let seed = 1; seed <= Number(process.env.SCANLOOM_SEEDS ?? 4); seed++) {
  test(`design ${seed}, with odd cells and clocks, launches what it claims`, async () => {
    const { files, params } = randomDesign(seed, seed % 2 ? FEATURES : undefined);
    const { metrics } = (
      await run("delay-scan", filesWith(files), {
        ...params,
        effort: "low",
        paths: 40,
        dummies: 3,
        wireBudget: 1,
        verify: "full",
      })
    ).result;
    expect([metrics.verifiedTests, metrics.verifiedCycles]).toEqual([
      metrics.coveredTests,
      metrics.testCycles,
    ]);
  });
}
