import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../../core/package-root.js";
import { dataPath, fileWith, testWith } from "../../support/environment.js";
import { run, runBuilt } from "../../support/run.js";

const SHUTTLE = ["loom.lib", "shuttle.v"].map((name) => packagePath("recipes/designs", name));

function faultRows({ read }) {
  return read("faults.tsv")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split("\t"));
}

test("collapses faults, and proves the consensus term of a multiplexer redundant", async () => {
  const bench =
    "INPUT(a)\nINPUT(b)\nINPUT(s)\nOUTPUT(y)\nn = NOT(s)\np = AND(a, s)\nq = AND(b, n)\nr = AND(a, b)\ny = OR(p, q, r)\n";
  const outcome = await run("atpg", [fileWith("mux.bench", bench)], { verify: "faults" });
  // 14 lines have 28 faults; the inverter merges 2, the three ANDs 6 and the OR 3.
  expect(outcome.result.metrics).toMatchObject({
    collapsedFaults: 17,
    collapsedUntestable: 1,
    collapsedDetected: 16,
    testCoverage: 100,
  });
  const untestable = faultRows(outcome).filter((row) => row[4] === "untestable");
  expect(
    untestable.map(([instance, pin, , stuck]) => `${instance}/${pin}=${stuck}`).sort(),
  ).toEqual(["r_gate/A1=0", "r_gate/A2=0", "r_gate/Y=0", "y_gate/A3=0"]);
});

const atpgRuns = new Map();

/** Two tests share the run of the largest circuit. */
function atpgOn(path, threads = "1") {
  const key = `${path} ${threads}`;
  if (!atpgRuns.has(key))
    atpgRuns.set(key, runBuilt("atpg", [dataPath(path)], {}, ["--threads", threads]));
  return atpgRuns.get(key);
}

// Classes, and how many are redundant, as CaDiCaL decides them.
for (const [path, classes, redundant, mostPatterns] of [
  ["iscas85/c6288.bench", 7744, 34, 28],
  ["iscas85/c7552.bench", 7550, 131, 117],
  ["iscas89/s5378.bench", 4603, 40, 119],
  ["iscas89/s38417.bench.gz", 31180, 165, 120],
]) {
  testWith("data")(`detects every testable fault of ${path}`, () => {
    const { metrics } = atpgOn(path).result;
    expect(metrics).toMatchObject({
      collapsedFaults: classes,
      collapsedUntestable: redundant,
      collapsedDetected: classes - redundant,
      aborted: 0,
    });
    expect(metrics.patterns).toBeLessThanOrEqual(mostPatterns);
  });
}

testWith("data")(
  "writes the same files on one thread and on two, with patterns built side by side",
  () => {
    const [one, two] = ["1", "2"].map((threads) => atpgOn("iscas89/s38417.bench.gz", threads));
    for (const name of ["patterns.txt", "faults.tsv"])
      expect(two.read(name) === one.read(name)).toBe(true);
  },
);

test("every fill keeps the coverage, and the low-power one has the fewest shift transitions", () => {
  const [random, ...others] = ["random", "low-power", "zero", "one"].map(
    (fill) =>
      runBuilt("scan", SHUTTLE, {
        fill,
        effort: "low",
        verify: fill === "low-power" ? "faults" : "full",
        maxLength: 20,
      }).result.metrics,
  );
  for (const metrics of others)
    expect(metrics).toMatchObject({ detected: random.detected, patterns: random.patterns });
  expect(others[0].shiftTransitions).toBeLessThan(0.7 * random.shiftTransitions);
  expect(others[0].shiftTransitions).toBeLessThan(
    Math.min(others[1].shiftTransitions, others[2].shiftTransitions),
  );
});

/** Puts a buffer that is slow in one direction after an output pin of netlist.v. */
function withSlowPin(netlist, instance, pin, stuck) {
  const start = netlist.indexOf(` ${instance} `, netlist.indexOf(";"));
  const end = netlist.indexOf(";", netlist.indexOf(`.${pin}(`, start)) + 1;
  const statement = netlist.slice(start, end);
  const [connection, net] = new RegExp(`\\.${pin}\\(([^)]*)\\)`).exec(statement);
  const delays = stuck === "0" ? "SLOW, 0" : "0, SLOW";
  return (
    netlist.slice(0, start) +
    statement.replace(connection, `.${pin}(slow_net)`) +
    `\n  buf #(${delays}) (${net}, slow_net);` +
    netlist.slice(end)
  );
}

for (const launch of ["capture", "shift"]) {
  testWith("iverilog")(
    `a delay at a site counted as detected fails the testbench, launched on ${launch}`,
    () => {
      const outcome = runBuilt("scan", SHUTTLE, {
        faultModel: "transition",
        launch,
        effort: "low",
        maxLength: 4,
      });
      const simulate = (netlist, delay) => {
        writeFileSync(
          join(outcome.out, "slow.v"),
          `\`timescale 1ns/1ps\n${netlist.replaceAll("SLOW", delay)}`,
        );
        const options = { cwd: outcome.out, encoding: "utf8" };
        expect(
          spawnSync(
            "iverilog",
            ["-g2012", "-o", "slow.vvp", "cells.v", "slow.v", "testbench.v"],
            options,
          ).status,
        ).toBe(0);
        return /SCANLOOM (PASS|FAIL)/.exec(spawnSync("vvp", ["-n", "slow.vvp"], options).stdout)[1];
      };
      const netlist = outcome.read("netlist.v");
      const sites = faultRows(outcome).filter(
        ([instance, , direction, , status]) =>
          instance && direction === "output" && status === "detected",
      );
      const slowed = [1, 3, 7]
        .map((tenth) => sites[Math.floor((sites.length * tenth) / 10) | ((tenth % 4) >> 1)])
        .map(([instance, pin, , stuck]) => withSlowPin(netlist, instance, pin, stuck));
      // A delay well within the clock period must pass, or the failures would prove nothing.
      expect(simulate(slowed[0], 1)).toBe("PASS");
      expect(slowed.map((text) => simulate(text, 15))).toEqual(slowed.map(() => "FAIL"));
      expect(outcome.result.metrics.faultCoverage).toBeGreaterThan(60);
    },
  );
}

test("no pattern leaves two drivers fighting once the flip-flops have captured", async () => {
  const verilog = `module top (input ck, input a, input b, input e, input f, output y);
    wire one, two;
    SL_DFF r1 (.D(e), .CK(ck), .Q(one));
    SL_DFF r2 (.D(f), .CK(ck), .Q(two));
    bufif1 (y, a, one);
    bufif1 (y, b, two);
  endmodule`;
  for (const seed of [1, 2, 3, 4, 5, 6]) {
    const { read, result } = await run(
      "scan",
      [fileWith("bus.v", verilog)],
      { verify: "faults" },
      { seed },
    );
    const [header, ...rows] = read("patterns.txt").trim().split("\n");
    const names = header.split(" ").slice(1);
    for (const row of rows) {
      const { a, b, e, f, r1, r2 } = Object.fromEntries(
        names.map((name, at) => [name, row[at] === "1"]),
      );
      expect(a !== b && ((r1 && r2) || (e && f))).toBe(false);
    }
    expect(result.metrics.patterns).toBeGreaterThan(2);
  }
});

test("a fault that only a held input hides is blocked, not untestable", async () => {
  const design = fileWith("and.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n");
  // With a at 0, only a and y stuck at 1 show, each on a port and on a pin.
  const { metrics } = (await run("atpg", [design], { hold: "a=0" })).result;
  expect(metrics).toMatchObject({ faults: 12, detected: 4, blocked: 8, untestable: 0 });
});

test("faults on the gated clock of a BLIF circuit are blocked, not untestable", async () => {
  const text =
    ".model top\n.inputs clk en d\n.outputs q\n.names clk en g\n11 1\n.latch d q re g 0\n.end\n";
  // Two ports, the gate's three pins, and the flip-flop's clock pin.
  const { metrics } = (await run("atpg", [fileWith("gated.blif", text)])).result;
  expect(metrics).toMatchObject({ blocked: 12, untestable: 0 });
});
