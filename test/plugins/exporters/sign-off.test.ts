import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../../core/package-root.js";
import { folderWith, testWith } from "../../support/environment.js";
import { checkSignOff } from "../../support/every-chip.js";
import { sampleFaults } from "../../support/replay.js";
import { runBuilt } from "../../support/run.js";
import { BLOCK, runOn, SHARED } from "../chip/support.js";
import { compile, tool } from "./support.js";

const example = (name) => packagePath("recipes/designs", name);
let made;
beforeAll(() => {
  const files = ["loom.lib", "shuttle.v", "shuttle.sdc"].map(example);
  made = runBuilt("scan", files, { effort: "low", chains: 2 });
});

describe("equivalence.ys", () => {
  const withTools = testWith("yosys", "iverilog");

  withTools("fails for each change to normal operation", async () => {
    const { out, read } = await runOn("scan", BLOCK, SHARED);
    const text = read("netlist.v");
    for (const [was, now] of [
      ["notboth g1", "neither g1"],
      ["either o1", "both o1"],
      [/(f2 .*\.live)\(live\)/, "$1(1'b1)"],
      [/(f2 .*\.tick)\(ck\)/, "$1(live)"],
      [/(f2 .*\.go)\([^)]*\)/, "$1(in[2])"],
    ]) {
      expect(text.replace(was, now)).not.toBe(text);
      writeFileSync(join(out, "netlist.v"), text.replace(was, now));
      expect(spawnSync("yosys", ["-q", "-s", "equivalence.ys"], { cwd: out }).status).toBe(1);
    }
  });

  withTools("holds for a flattened netlist, and after `reorder`", () => {
    const flat = runBuilt("scan", ["loom.lib", "bobbin.v"].map(example), {
      effort: "low",
      flatten: true,
    });
    expect(() => checkSignOff(flat.out)).not.toThrow();
    const layout = ["loom.lib", "loom.lef"].map(example);
    const listed = runBuilt("scan", [...layout, example("shuttle.def")], {
      atpg: false,
      order: "netlist",
    });
    const { out } = runBuilt("reorder", [...layout, join(listed.out, "layout.def")], {
      atpg: false,
    });
    expect(() => checkSignOff(out)).not.toThrow();
  });
});

testWith("iverilog")("the parallel testbench passes, and fails for detected faults", () => {
  const faults = sampleFaults(made, "detected", 6);
  const forces = faults.map(
    ({ instance, pin, stuck }, index) =>
      `initial if ($test$plusargs("fault${index}")) force scanloom_parallel_testbench.dut.${instance} .${pin} = ${stuck};`,
  );
  const sources = ["cells.v", "netlist.v", "testbench-parallel.v"];
  const simulate = compile({
    ...Object.fromEntries(sources.map((name) => [name, made.read(name)])),
    "defect.v": `module defect; ${forces.join("\n")} endmodule`,
  });
  expect(simulate().output).toContain("SCANLOOM PASS");
  for (const index of faults.keys())
    expect(simulate(`+fault${index}`).output).toContain("SCANLOOM FAIL");
});

describe("in OpenSTA", () => {
  const timed = ({ out }, mode, command) => {
    const script = `read_liberty ${example("loom.lib")}; read_verilog netlist.v; link_design shuttle
      read_sdc ${mode}.sdc; ${command}`;
    writeFileSync(join(out, "timing.tcl"), script);
    return tool("sta", ["-no_splash", "-exit", "timing.tcl"], out).output;
  };
  const FROM_ENABLE = "report_checks -from [get_ports scan_enable]";

  testWith("sta")("shift.sdc times the scan enable, and functional.sdc does not", () => {
    for (const mode of ["shift", "capture", "functional"])
      expect(timed(made, mode, "report_worst_slack")).toMatch(/^worst slack [\d.]+\s*$/);
    expect(timed(made, "shift", FROM_ENABLE)).toContain("slack (MET)");
    expect(timed(made, "functional", FROM_ENABLE)).toContain("No paths found");
  });

  testWith("sta")("functional.sdc keeps what the given SDC sources", () => {
    const folder = folderWith({
      "top.sdc": "source clocks.tcl\n",
      "clocks.tcl": "create_clock -name own -period 7 [get_ports clock]\n",
    });
    const files = [example("loom.lib"), example("shuttle.v"), join(folder, "top.sdc")];
    const sourced = runBuilt("scan", files, { atpg: false });
    expect(timed(sourced, "functional", "report_clock_properties")).toMatch(/own +7\.00/);
  });
});
