import { join } from "node:path";
import { packagePath } from "../../../core/package-root.js";
import { logOf, passing, pinFaults, spread, withDefects } from "../../support/defects.js";
import { fileWith, testWith } from "../../support/environment.js";
import { cli, run, runBuilt } from "../../support/run.js";
import { sampleCircuit } from "../../support/sample-circuit.js";
import { filesWith } from "../../support/small-design.js";

const icarus = testWith("iverilog");
const LIBRARY = packagePath("recipes/designs/loom.lib");

/** The victim takes the aggressor's value. */
function shorted({ label }, isOn, from, to) {
  return `assign ${to} = (${isOn}) === 1'b1 ? \\${label.slice("follows ".length)}  : ${from};`;
}

/** Bridges whose aggressor the netlist names as it stands, and not as a bit of a bus. */
function detectedBridges(made, file) {
  const netlist = made.read("netlist.v");
  const isWire = (name) =>
    netlist.includes(`wire ${name};`) || netlist.includes(`wire \\${name} ;`);
  return pinFaults(made, file).filter(
    ({ status, label }) => status === "detected" && isWire(label.slice("follows ".length)),
  );
}

describe("pairs", () => {
  /** Each input goes through a buffer to an output. `routes` has wires for the inputs' nets. */
  async function pairsOf(routes, params = {}) {
    const names = Object.keys(routes);
    const def = `VERSION 5.8 ; DESIGN top ; UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 900000 900000 ) ;
      ROW r0 loom_site 0 0 N DO 9 BY 1 STEP 400 0 ; ROW r1 loom_site 0 3000 FS DO 9 BY 1 STEP 400 0 ;
      COMPONENTS ${names.length} ;\n${names.map((name, at) => `- g${name} lm_buf1 + PLACED ( ${50000 * at} 0 ) N ;`).join("\n")}\nEND COMPONENTS
      PINS ${2 * names.length} ;\n${names.map((name) => `- ${name} + NET ${name} + DIRECTION INPUT ;\n- o${name} + NET o${name} + DIRECTION OUTPUT ;`).join("\n")}\nEND PINS
      NETS ${2 * names.length} ;\n${names.map((name) => `- ${name} ( PIN ${name} ) ( g${name} I ) + ROUTED ${routes[name]} ;\n- o${name} ( PIN o${name} ) ( g${name} O ) ;`).join("\n")}\nEND NETS\nEND DESIGN\n`;
    const { read } = await run("atpg", [LIBRARY, ...filesWith({ "top.def": def })], {
      faultModel: "bridging",
      ...params,
    });
    const rows = read("faults.tsv")
      .trimEnd()
      .split("\n")
      .slice(1)
      .map((line) => line.split("\t"));
    expect(rows.map((row) => row[4])).toEqual(rows.map(() => "detected"));
    const pairs = rows.map(([, pin, , , , label]) =>
      [pin, label.slice("follows ".length)].sort().join(""),
    );
    expect(pairs.length).toBe(4 * new Set(pairs).size);
    return [...new Set(pairs)].sort();
  }
  const wire = (layer, track, from, to) => `${layer} ( ${from} ${400 * track} ) ( ${to} * )`;

  test("are wires side by side on one layer, with no track between them", async () => {
    const routes = {
      a: wire("m1", 0, 0, 9000),
      b: `${wire("m2", 9, 0, 9000)} NEW ${wire("m1", 1, 0, 9000)}`,
      c: wire("m1", 2, 0, 9000),
      d: wire("m2", 3, 0, 9000),
      e: wire("m1", 3, 9500, 19000),
      f: wire("m1", 5, 0, 19000),
      g: wire("m2", 10, 0, 9000),
    };
    expect(await pairsOf(routes)).toEqual(["ab", "bc", "bg"]);
  });

  test("are each net's longest runs", async () => {
    const routes = {
      a: wire("m1", 0, 0, 9000),
      b: wire("m1", 1, 0, 12000),
      c: wire("m1", 2, 8000, 19000),
      d: wire("m1", 3, 8000, 19000),
    };
    expect(await pairsOf(routes, { bridgesPerNet: 1 })).toEqual(["ab", "cd"]);
    expect(await pairsOf(routes, { bridgesPerNet: 2 })).toEqual(["ab", "bc", "cd"]);
  });

  test("that are all far apart give an error", async () => {
    await expect(
      pairsOf({ a: wire("m1", 0, 0, 900), b: wire("m2", 1, 0, 900) }),
    ).rejects.toMatchObject({ code: "no-bridges" });
  });
});

describe("on a placed design", () => {
  const MODELS = "stuck-at,bridging,transition";
  let made;
  beforeAll(() => {
    made = runBuilt("scan", [sampleCircuit(40)], {
      faultModel: MODELS,
      effort: "low",
      maxLength: 8,
      verify: "faults",
    });
  });
  const takenUp = () => [
    ...["netlist.v", "layout.def", "patterns.stil"].map((name) => join(made.out, name)),
  ];

  icarus("50 detected bridges fail the testbench, those on scan cells among them", () => {
    const faults = spread(detectedBridges(made, "faults-bridging.tsv"), 50);
    expect(faults.filter(({ pin }) => pin === "Q").length).toBeGreaterThan(3);
    expect(passing(faults, withDefects(made, faults, shorted))).toEqual([]);
  });

  test("each model tops up those before it, and `grade` finds as much in the STIL file", () => {
    const { metrics } = made.result;
    expect(metrics.stuckAtPatterns + metrics.bridgingPatterns + metrics.transitionPatterns).toBe(
      metrics.patterns,
    );
    expect(metrics.bridgingCoverageBefore).toBeGreaterThan(80);
    expect(metrics.bridgingTestCoverage).toBeGreaterThan(metrics.bridgingCoverageBefore);
    expect(metrics.bridgingAborted).toBe(0);
    const graded = runBuilt("grade", takenUp(), { faultModel: MODELS });
    for (const file of ["faults.tsv", "faults-bridging.tsv", "faults-transition.tsv"]) {
      const keyOf = ({ instance, pin, stuck, label }) => `${instance} ${pin} ${stuck} ${label}`;
      const statuses = new Map(
        pinFaults(graded, file).map((fault) => [keyOf(fault), fault.status]),
      );
      const common = pinFaults(made, file).filter(
        (fault) => fault.status === "detected" && statuses.has(keyOf(fault)),
      );
      expect(common.length).toBeGreaterThan(300);
      expect(common.filter((fault) => statuses.get(keyOf(fault)) !== "detected")).toEqual([]);
    }
  });

  icarus("`diagnose` names the pair, whether or not the short spoils the chain test", () => {
    const bridges = detectedBridges(made, "faults-bridging.tsv");
    const isFlipFlop = ({ pin }) => pin === "Q";
    const faults = [
      ...spread(
        bridges.filter((each) => !isFlipFlop(each)),
        2,
      ),
      bridges.find(isFlipFlop),
    ];
    const simulate = withDefects(made, faults, shorted, {
      flags: ["-Pscanloom_testbench.SHOWN_MISMATCHES=1000000"],
    });
    faults.forEach(({ instance, label }, at) => {
      const { read } = runBuilt("diagnose", takenUp(), {
        faultModel: MODELS,
        log: fileWith("chip.log", logOf(simulate(at))),
      });
      const best = read("suspects.tsv")
        .split("\n")
        .map((line) => line.split("\t"))
        .filter(([rank]) => rank === "1");
      expect(best.map((row) => `${row[4]} ${row[6].slice(2)} ${row[10]}`)).toContain(
        `${instance} ${label} bridging`,
      );
      expect(new Set(best.map((row) => row[1])).size).toBeLessThan(4);
    });
  });
});

icarus(
  "bridges are tested through a compactor too, on the built-in placement with a warning",
  () => {
    const made = runBuilt("scan-forest", [sampleCircuit()], {
      faultModel: "bridging,transition",
      baseline: false,
      verify: "full",
    });
    expect(made.result.warnings.join("\n")).toContain(
      "the bridges are those of the built-in placement",
    );
    const faults = spread(detectedBridges(made), 10);
    expect(passing(faults, withDefects(made, faults, shorted))).toEqual([]);
  },
);

test.each([
  ["scan", "stuck-at,bridgeing", "`faultModel` must be one of"],
  ["scan", "transition,transition", "`transition` is named twice"],
  ["overlap", "stuck-at,bridging", "overlaps only patterns for stuck-at faults"],
])("`%s` refuses faultModel=%s", (recipe, models, message) => {
  const { status, stderr } = cli(["run", recipe, sampleCircuit(), "--set", `faultModel=${models}`]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
