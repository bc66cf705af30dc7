import { testWith } from "../../support/environment.js";
import { cli, runBuilt } from "../../support/run.js";
import { compile } from "../exporters/support.js";
import { sampleCircuit } from "../../support/sample-circuit.js";

const FILES = [sampleCircuit(60)];

/** In Icarus: the largest share of the scan cells that the first of two pulses changes, in percent. */
function peakOf({ read }) {
  const paths = new Set(
    JSON.parse(read("chains.json")).chains.flatMap(({ cells }) =>
      cells.map(({ instance }) => instance),
    ),
  );
  const monitor = `\`timescale 1ns / 1ps
    module monitor;
    wire [${paths.size - 1}:0] state = {${[...paths].map((path) => `scanloom_testbench.dut.\\${path} .Q`)}};
    reg [${paths.size - 1}:0] loaded;
    always @(negedge scanloom_testbench.dut.scan_enable) begin
      loaded = state;
      @(negedge scanloom_testbench.dut.clock) $display("SWITCHED %b", loaded ^ state);
    end
  endmodule`;
  const names = ["testbench.v", "cells.v", "netlist.v"];
  const { output } = compile({
    ...Object.fromEntries(names.map((name) => [name, read(name)])),
    "monitor.v": monitor,
  })();
  expect(output).toContain("SCANLOOM PASS");
  const counts = [...output.matchAll(/SWITCHED (\w+)/g)].map(
    ([, bits]) => bits.replaceAll("0", "").length,
  );
  return (100 * Math.max(...counts)) / paths.size;
}

testWith("iverilog")("no launch switches more than the limit, at little cost in coverage", () => {
  const [free, limited] = [100, 12].map((maxSwitching) =>
    runBuilt("scan", FILES, {
      faultModel: "transition",
      effort: "low",
      maxLength: 8,
      maxSwitching,
    }),
  );
  expect(free.result.metrics.peakSwitching).toBeGreaterThan(20);
  expect(peakOf(limited)).toBeLessThanOrEqual(12);
  expect(peakOf(limited)).toBeCloseTo(limited.result.metrics.peakSwitching, 1);
  expect(limited.result.metrics.testCoverage).toBeGreaterThan(free.result.metrics.testCoverage - 3);
});

test("it holds through layers, and is refused where nothing runs at speed", () => {
  const params = { faultModel: "transition", effort: "low", baseline: false, maxSwitching: 25 };
  const { metrics } = runBuilt("illinois", FILES, params).result;
  expect(metrics.peakSwitching).toBeLessThanOrEqual(25);
  expect(metrics.testCoverage).toBeGreaterThan(70);
  const { status, stderr } = cli(["run", "scan", ...FILES, "--set", "maxSwitching=20"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("this run makes none")]);
});
