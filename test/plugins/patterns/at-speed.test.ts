import { join } from "node:path";
import { packagePath } from "../../../core/package-root.js";
import { escapes, pinFaults, slowBy, spread, withDefects } from "../../support/defects.js";
import { testWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import { filesWith } from "../../support/small-design.js";
import { compile } from "../exporters/support.js";

const icarus = testWith("iverilog");

/** Each gate has a net of its name. Those of a group lie only between the registers that it is named for. */
const GATES = {
  fast: { f0: "a0 a1", f1: "f0 a2" },
  aToP: { m0: "a0 a2", m1: "m0 a1" },
  modeToX: { t0: "mode0 mode1" },
  slow: { s0: "b0 b1", s1: "s0 b2" },
  slowToFast: { c0: "b0 b2" },
};
const OTHER_GATES = { da0: "a1 in[0]", da1: "a2 in[1]", da2: "a0 in[2]", dx1: "f1 t0" };
Object.assign(OTHER_GATES, { dm0: "mode0 in[3]", dm1: "mode1 in[4]" });
Object.assign(OTHER_GATES, { db0: "b1 in[0]", db1: "b2 in[1]", db2: "b0 in[2]" });
const FAST = { a0: "da0", a1: "da1", a2: "da2", mode0: "dm0", mode1: "dm1" };
Object.assign(FAST, { x0: "f1", x1: "dx1", p0: "m1", y0: "c0" });
const SLOW = { b0: "db0", b1: "db1", b2: "db2", z0: "s1" };

function verilog() {
  const gates = Object.entries(Object.assign({}, OTHER_GATES, ...Object.values(GATES)));
  const flops = (clock, inputs) =>
    Object.entries(inputs).map(
      ([q, d]) => `lm_flop ${q}_reg (.CLK(${clock}), .DIN(${d}), .OUT(${q}));`,
    );
  return `module chip (input fast_clk, slow_clk, input [4:0] in, output x0, x1, p0, y0, z0);
    wire a0, a1, a2, mode0, mode1, b0, b1, b2, ${gates.map(([name]) => name)};
    ${gates.map(([name, inputs]) => `lm_xor2 ${name}_gate (.I0(${inputs.replace(" ", "), .I1(")}), .O(${name}));`).join("\n")}
    ${[...flops("fast_clk", FAST), ...flops("slow_clk", SLOW)].join("\n")}
  endmodule`;
}

const CLOCKS =
  "create_clock -name fast -period 2 fast_clk\ncreate_clock -name slow -period 20 slow_clk\n";
const EXCEPTIONS = `set_multicycle_path 2 -from [get_cells a*_reg] -to [get_cells p0_reg]
set_false_path -from [get_cells mode*_reg]
set_clock_groups -asynchronous -group fast -group slow`;

function runWith(exceptions, params = {}, recipe = "scan") {
  const files = filesWith({ "chip.v": verilog(), "chip.sdc": CLOCKS + exceptions });
  const library = packagePath("recipes/designs/loom.lib");
  return run(recipe, [...files, library], { faultModel: "transition", ...params });
}

/** The groups whose gates have a detected fault on their outputs. */
function testedGroups({ read }) {
  const rows = read("faults.tsv")
    .split("\n")
    .map((line) => line.split("\t"));
  const isTested = (name) =>
    rows.some(
      ([instance, pin, , , status]) =>
        instance === `${name}_gate` && pin === "O" && status === "detected",
    );
  return Object.keys(GATES).filter((group) => Object.keys(GATES[group]).some(isTested));
}

/** Whether the testbench passes when some gates take so many nanoseconds. */
function passes({ read }, delays) {
  let netlist = read("netlist.v");
  for (const [net, delay] of Object.entries(delays)) {
    const driver = new RegExp(`^.*\\.O\\(${net}\\).*$`, "m");
    expect(netlist).toMatch(driver);
    netlist = netlist.replace(
      driver,
      (line) =>
        `wire early_${net}; assign #${delay} ${net} = early_${net};\n${line.replace(`.O(${net})`, `.O(early_${net})`)}`,
    );
  }
  const files = { "testbench.v": read("testbench.v"), "cells.v": read("cells.v") };
  return compile({ ...files, "netlist.v": `\`timescale 1ns / 1ps\n${netlist}` })().status === 0;
}

test.each([
  ["", []],
  [
    "set_false_path -hold -from mode0_reg\nset_multicycle_path 1 -to p0_reg\nset_max_delay 1 -to p0_reg",
    [],
  ],
  ["set_false_path -to [get_pins p0_reg/DIN]", ["aToP"]],
  ["set_max_delay 5 -rise_from [get_pins a*_reg/CLK] -to p0_reg", ["aToP"]],
  [
    "set_false_path -through [get_nets m0] -through m1_gate/O\nset_false_path -from a1_reg -through m1",
    ["aToP"],
  ],
  ["set_false_path -through m1_gate/O -through [get_nets m0]", []],
  ["set_disable_timing [get_cells t0_gate]", ["modeToX"]],
  ["set_false_path -from [get_clocks slow]", ["slow"]],
])("`%s` leaves untested just %j", async (exceptions, groups) => {
  const usual = ["fast", "aToP", "modeToX", "slow"];
  expect(testedGroups(await runWith(exceptions))).toEqual(
    usual.filter((group) => !groups.includes(group)),
  );
});

describe.each([
  ["scan", {}],
  ["scan-forest", { baseline: false }],
])("with delays, `%s`", (recipe, params) => {
  icarus(
    "passes a chip that meets its constraints, and fails one that misses either period",
    async () => {
      const made = await runWith(EXCEPTIONS, params, recipe);
      expect(testedGroups(made)).toEqual(["fast", "slow"]);
      const allowed = { f0: 0.5, m0: 1.5, m1: 2, t0: 9, c0: 15, s0: 9, s1: 9 };
      expect(passes(made, allowed)).toBe(true);
      expect(
        [{ f0: 2.2 }, { f1: 2.2 }, { s1: 12 }].map((late) => passes(made, { ...allowed, ...late })),
      ).toEqual([false, false, false]);
      expect(made.read("report.html")).toContain("false or multicycle path");
    },
  );
});

for (const [reason, params] of [
  ["a launch on shift pulses all clocks together", { launch: "shift" }],
  ["the pin also clocks slower ones", { testClock: "test_clk" }],
]) {
  icarus(`the slowest period holds, with a warning, when ${reason}`, async () => {
    const made = await runWith(EXCEPTIONS, params);
    expect(made.result.warnings.join("\n")).toContain(
      `captures after 20 ns, since ${reason}. That is below the speed of 9 flip-flops`,
    );
    expect(testedGroups(made)).toEqual(["fast", "slow"]);
    expect(passes(made, { m1: 25, t0: 25, c0: 25, s0: 9, s1: 9 })).toBe(true);
    expect(passes(made, { s0: 9, s1: 12 })).toBe(false);
  });
}

icarus(
  "a delay that breaks only the fast period fails the testbench, for each of 20 detected faults",
  async () => {
    const made = await runWith(EXCEPTIONS);
    const isFast = ({ instance }) => !/^(s\d|db\d|b\d|z\d)_/.test(instance);
    const detected = pinFaults(made).filter(
      (fault) => fault.status === "detected" && isFast(fault),
    );
    const faults = spread(detected, 20);
    expect(
      escapes(
        faults,
        withDefects(
          made,
          faults,
          slowBy(() => 2.2),
        ),
      ),
    ).toEqual([]);
  },
);

icarus(
  "each implied fault fails it: a clock that is slow by a period, a scan line by a tester's cycle",
  async () => {
    const made = await runWith(EXCEPTIONS);
    const implied = pinFaults(made).filter(({ status }) => status === "implied");
    expect([...new Set(implied.map(({ pin }) => pin))]).toEqual(
      expect.arrayContaining(["CLK", "SHIFT", "SIN"]),
    );
    const delayOf = ({ pin, instance }) =>
      pin !== "CLK" ? 130 : /^[bz]/.test(instance) ? 21 : 2.1;
    expect(escapes(implied, withDefects(made, implied, slowBy(delayOf)))).toEqual([]);
  },
);

test("capture.sdc repeats the exceptions that name no clock", async () => {
  const { read } = await runWith(EXCEPTIONS);
  expect(read("capture.sdc").match(/set_false_path.*/g)).toEqual([
    "set_false_path -setup -from [concat [get_cells {a0_reg}] [get_cells {a1_reg}] [get_cells {a2_reg}]] -to [concat [get_cells {p0_reg}]]",
    "set_false_path -setup -from [concat [get_cells {mode0_reg}] [get_cells {mode1_reg}]]",
  ]);
});

test("`grade` reads back a STIL file in which each clock has its own edges", async () => {
  const made = await runWith(EXCEPTIONS);
  const own = ["netlist.v", "patterns.stil", "test.json"].map((name) => join(made.out, name));
  const files = [
    ...own,
    ...filesWith({ "chip.sdc": CLOCKS + EXCEPTIONS }),
    packagePath("recipes/designs/loom.lib"),
  ];
  expect((await run("grade", files, { faultModel: "transition" })).read("faults.tsv")).toBe(
    made.read("faults.tsv").replaceAll("blocked", "aborted"),
  );
  const withoutSdc = files.filter((path) => !path.endsWith(".sdc"));
  await expect(run("grade", withoutSdc, { faultModel: "transition" })).rejects.toThrow(
    "false or multicycle paths",
  );
});
