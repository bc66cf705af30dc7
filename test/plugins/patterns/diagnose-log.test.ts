import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../../core/package-root.js";
import { fileWith, testWith } from "../../support/environment.js";
import { runBuilt } from "../../support/run.js";

const LIBRARY = packagePath("recipes/designs/loom.lib");
let made;
beforeAll(
  () =>
    (made = runBuilt("scan", [LIBRARY, packagePath("recipes/designs/shuttle.v")], {
      effort: "low",
      maxLength: 15,
    })),
);

function diagnose(log, patterns = "patterns.stil") {
  return runBuilt("diagnose", [LIBRARY, join(made.out, "netlist.v")], {
    patterns: join(made.out, patterns),
    log: fileWith("chip.log", log),
  });
}

/** The log of a chip with one pin stuck, from the testbench in Icarus. */
function logOf(instance, pin, stuck) {
  writeFileSync(
    join(made.out, "defect.v"),
    `module defect; initial force scanloom_testbench.dut.${instance} .${pin} = ${stuck}; endmodule`,
  );
  const options = { cwd: made.out, encoding: "utf8", maxBuffer: 1 << 26 };
  expect(
    spawnSync(
      "iverilog",
      [
        "-g2012",
        "-Pscanloom_testbench.SHOWN_MISMATCHES=1000000",
        "-o",
        "defect.vvp",
        "cells.v",
        "netlist.v",
        "testbench.v",
        "defect.v",
      ],
      options,
    ).status,
  ).toBe(0);
  const { stdout } = spawnSync("vvp", ["-n", "defect.vvp"], options);
  return [...stdout.matchAll(/cycle (\d+), pin ([^\s:,]+)/g)]
    .map(([, cycle, port]) => `${cycle} ${port}\n`)
    .join("");
}

testWith("iverilog")("ranks a fault injected in Icarus first", () => {
  const rows = made
    .read("faults.tsv")
    .split("\n")
    .map((line) => line.split("\t"));
  const onChains = made.read("chains.json");
  const sites = rows.filter(
    ([instance, , direction, , status]) =>
      instance &&
      direction === "output" &&
      status === "detected" &&
      !onChains.includes(`"${instance.replace("\\", "")}"`),
  );
  for (const [share, patterns] of [
    [0.2, "patterns.stil"],
    [0.5, "patterns.txt"],
    [0.8, "patterns.stil"],
  ]) {
    const [instance, pin, , stuck] = sites[Math.floor(sites.length * share)];
    const suspects = diagnose(logOf(instance, pin, stuck), patterns)
      .read("suspects.tsv")
      .split("\n")
      .map((line) => line.split("\t"));
    const row = suspects.find(
      (each) => each[4] === instance && each[5] === pin && each[6] === stuck,
    );
    expect([row[0], row[2]]).toEqual(["1", "1.000"]);
  }
});

testWith("iverilog")("names a broken chain, and the cell after the break", () => {
  const { name, cells } = JSON.parse(made.read("chains.json")).chains[4];
  const [instance, pin] = made
    .read("faults.tsv")
    .split("\n")
    .map((line) => line.split("\t"))
    .find((row) => row[0].replace("\\", "") === cells[6].instance && row[2] === "output");
  const { result, read } = diagnose(logOf(instance, pin, 1));
  expect(result.metrics.brokenChains).toBe(1);
  expect(result.warnings.join()).toContain(
    `${name} (scan_in_4 to scan_out_4) fails the chain test with a constant 1; the break is before ${cells[7].instance}`,
  );
  expect(read("suspects.tsv").trim().split("\n")).toHaveLength(1);
});

test.each([
  ["999999 scan_out_0", /has only \d+ cycles/],
  ["20 scan_out_O", /not an output; did you mean `scan_out_0`/],
  ["0 scan_out_0", /not compared in cycle 0/],
  ["scan_out_0 20", /expected a cycle/],
])("refuses the log line %j", (line, message) => {
  expect(() => diagnose(`cycle pin\n${line}\n`)).toThrow(
    new RegExp(`chip.log:2: .*${message.source}`),
  );
});
