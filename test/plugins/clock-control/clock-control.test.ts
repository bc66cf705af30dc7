import { join } from "node:path";
import { packagePath } from "../../../core/package-root.js";
import {
  escapes,
  logOf,
  passing,
  pinFaults,
  slowBy,
  spread,
  withDefects,
} from "../../support/defects.js";
import { fileWith, testWith } from "../../support/environment.js";
import { replay } from "../../support/replay.js";
import { run } from "../../support/run.js";
import { filesWith } from "../../support/small-design.js";
import { compile, tool } from "../exporters/support.js";

const icarus = testWith("iverilog");
const LIBRARY = packagePath("recipes/designs/loom.lib");
const PERIODS = { core: 2.3, bus: 7.1 };

/** Four flip-flops in a ring of gates. The first also reads `guest`. */
function ring(name, clock, guest) {
  return [0, 1, 2, 3]
    .map(
      (bit) => `wire ${name}${bit}, ${name}_n${bit}, ${name}_d${bit};
      lm_nand2 ${name}_nand${bit} (.I0(${name}${(bit + 1) % 4}), .I1(${bit ? `in[${bit}]` : guest}), .O(${name}_n${bit}));
      lm_xor2 ${name}_xor${bit} (.I0(${name}_n${bit}), .I1(${name}${(bit + 3) % 4}), .O(${name}_d${bit}));
      lm_flop ${name}_reg${bit} (.CLK(${clock}), .DIN(${name}_d${bit}), .OUT(${name}${bit}));`,
    )
    .join("\n");
}

/** `core` and `bus` exchange data. `half` is on a divider of the core's clock, and `rtc` is alone. */
function design({
  core = "pll u_pll (.REF(ref_clk), .ON(1'b1), .OUT(core_clk));",
  source = "[get_pins u_pll/OUT]",
} = {}) {
  return filesWith({
    "chip.v": `(* blackbox *) module pll (input REF, ON, output OUT); endmodule
      module chip (input ref_clk, bus_clk, rtc_clk, input [3:0] in, output [3:0] out);
      wire core_clk, half_clk, next_half;
      ${core}
      lm_inv divide (.I(half_clk), .O(next_half));
      lm_flop divider (.CLK(core_clk), .DIN(next_half), .OUT(half_clk));
      ${ring("core", "core_clk", "bus0")} ${ring("bus", "bus_clk", "core2")}
      ${ring("half", "half_clk", "core1")} ${ring("rtc", "rtc_clk", "in[0]")}
      assign out = {core0, bus0, half0, rtc0};
      endmodule`,
    "chip.sdc": `create_clock -name ref -period 40 ref_clk
      create_clock -name core -period ${PERIODS.core} ${source}
      create_clock -name bus -period ${PERIODS.bus} bus_clk
      create_clock -name rtc -period 30 rtc_clk`,
  }).concat(LIBRARY);
}

const USUAL = {
  clockControl: "u_pll/OUT,bus_clk",
  faultModel: "transition,stuck-at",
  verify: "faults",
};
const scan = (params = {}, recipe = "scan") => run(recipe, design(), { ...USUAL, ...params });

/** Prints each pulse at a flip-flop that is high or low for less than half its clock's period, and counts those at speed. */
const MONITOR = `\`timescale 1ns / 1ps
  module monitor;
  ${Object.entries(PERIODS)
    .map(
      ([name, period]) => `real ${name}_edge = 0; integer ${name}_fast = 0;
    always @(scanloom_testbench.dut.${name}_reg0.CLK) begin
      if ($realtime > 50 && $realtime - ${name}_edge < ${period / 2 - 0.01}) $display("SHORT ${name}");
      if ($realtime > 50 && $realtime - ${name}_edge < ${period / 2 + 0.01}) ${name}_fast++;
      ${name}_edge = $realtime;
    end
    always @(negedge scanloom_testbench.dut.test_trigger) if ($realtime > 50) begin
      $display("BURST ${name} %0d", ${name}_fast); ${name}_fast = 0;
    end`,
    )
    .join("\n")}
  endmodule`;

/** Each gate takes 50 ps, and each flip-flop or latch 150 ps. */
function withGateDelays(cells) {
  const delayed = cells.replace(/^module \w+[^]*?^endmodule/gm, (cell) =>
    cell.replace(
      /^ {2}(assign (?=O\w* =)|buf (?=\(O))/gm,
      `  $1#${/\breg\b/.test(cell) ? 0.15 : 0.05} `,
    ),
  );
  expect(delayed).not.toBe(cells);
  return delayed;
}

describe.each([
  ["scan", {}],
  ["scan", { testClock: "rtc_clk", chains: 3 }],
  ["illinois", { baseline: false }],
  ["scan-forest", { baseline: false }],
])("`%s` with %j", (recipe, params) => {
  let made;
  beforeAll(async () => (made = await scan(params, recipe)));

  icarus(
    "passes at any phase, with two whole pulses or none, and never in two clocks that exchange data",
    () => {
      for (const testbench of ["testbench.v", "testbench-parallel.v"]) {
        const simulate = compile({
          [testbench]: made.read(testbench),
          "cells.v": withGateDelays(made.read("cells.v")),
          "netlist.v": made.read("netlist.v"),
          ...(testbench === "testbench.v" && { "monitor.v": MONITOR }),
        });
        for (const phase of [0, 0.13, 0.5, 0.86]) {
          const { output } = simulate(`+phase=${phase}`);
          expect(output).toContain("SCANLOOM PASS");
          expect(output).not.toContain("SHORT");
          if (testbench !== "testbench.v") continue;
          // Two pulses have three short stretches: high, low and high.
          const [core, bus] = ["core", "bus"].map((name) =>
            [...output.matchAll(new RegExp(`BURST ${name} (\\d+)`, "g"))].map(([, count]) => count),
          );
          expect(
            new Set(
              core.map((count, at) => `${count} ${bus[at]}`).filter((both) => both !== "0 0"),
            ),
          ).toEqual(new Set(["3 0", "0 3"]));
        }
      }
    },
  );

  icarus("fails where a detected fault is slower than its own clock", () => {
    const detected = pinFaults(made).filter(
      ({ status, instance }) => status === "detected" && /^(core|bus)_(nand|xor)/.test(instance),
    );
    const faults = spread(detected, 10);
    const delayOf = ({ instance }) => 1.05 * PERIODS[instance.startsWith("bus") ? "bus" : "core"];
    expect(escapes(faults, withDefects(made, faults, slowBy(delayOf)))).toEqual([]);
  });
});

icarus(
  "clocks on ports replay from vectors.txt, and lose no fault of the logic against pins that the tester pulses",
  async () => {
    const files = design({ core: "assign core_clk = ref_clk;", source: "ref_clk" });
    const [pinned, controlled] = [
      await run("scan", files, { faultModel: "transition" }),
      await run("scan", files, { ...USUAL, clockControl: "ref_clk,bus_clk" }),
    ];
    expect(replay(controlled).passes).toBe(true);
    const detectedIn = (made) =>
      pinFaults(made).filter(
        ({ status, instance }) => status === "detected" && /^(?!half).*_(nand|xor)/.test(instance),
      );
    expect(detectedIn(pinned).length).toBeGreaterThan(100);
    expect(detectedIn(controlled)).toEqual(detectedIn(pinned));
    const [{ cells }] = JSON.parse(controlled.read("chains.json")).chains;
    const domains = cells.map(({ instance, kind }) =>
      kind === "lockup"
        ? "|"
        : instance.replace(/^(half|divider).*/, "core").replace(/_reg.*|_\d$/, ""),
    );
    expect(domains.filter((name, at) => name !== domains[at - 1]).join(" ")).toBe(
      "core | bus | rtc | test_pulse_bit",
    );
  },
);

icarus("logic behind a divider may take longer than the free clock's period", async () => {
  const made = await scan();
  const faults = pinFaults(made).filter(
    ({ instance, pin }) => /^half_xor/.test(instance) && pin === "I1",
  );
  expect(faults.map(({ status }) => status)).toEqual(Array(8).fill("blocked"));
  expect(
    passing(
      faults,
      withDefects(
        made,
        faults,
        slowBy(() => 4),
      ),
    ),
  ).toEqual(faults);
});

testWith("yosys")("with test off, the design is unchanged", async () => {
  const { out } = await scan({ bypassMacros: true });
  expect(tool("yosys", ["-q", "-s", "equivalence.ys"], out).status).toBe(0);
});

icarus("test.json lets `atpg`, `grade` and `diagnose` work through the controllers", async () => {
  const first = await scan({ atpg: false });
  const files = [
    LIBRARY,
    design()[1],
    ...["netlist.v", "test.json"].map((name) => join(first.out, name)),
  ];
  const params = { faultModel: "transition", blackBoxes: "pll" };
  const made = await run("atpg", files, { ...params, verify: "faults" });
  const [fault] = pinFaults(made).filter(
    ({ status, instance }) => status === "detected" && instance === "core_nand2",
  );
  const simulate = withDefects(
    made,
    [fault],
    slowBy(() => 2.5),
  );
  expect(escapes([fault], simulate)).toEqual([]);

  const stil = join(made.out, "patterns.stil");
  const graded = await run("grade", [...files, stil], params);
  expect(graded.result.metrics.detected).toBe(made.result.metrics.detected);
  expect(graded.read("vectors.txt")).toBe(made.read("vectors.txt"));
  const { read } = await run("diagnose", [...files, stil], {
    ...params,
    log: fileWith("chip.log", logOf(simulate(0))),
  });
  expect(read("suspects.tsv")).toMatch(
    new RegExp(`^1\\t\\d+\\t1.000\\t\\S+\\tcore_nand2\\t${fault.pin}\\t${fault.stuck}`, "m"),
  );
});

test.each([
  [{ clockControl: "nowhere" }, {}, "no such port, pin or net"],
  [{ clockControl: "in[0]" }, {}, "it clocks no flip-flop"],
  [{ clockControl: "divider/OUT" }, {}, "comes from the design's own logic"],
  [{ clockControl: "u_pll/OUT,core_clk" }, {}, "named twice"],
  [{ testClock: "bus_clk" }, {}, "both run freely and be the `testClock`"],
  [{ launch: "shift" }, {}, "cannot launch on shift"],
  [
    {},
    { core: "pll u_pll (.REF(ref_clk), .ON(in[0]), .OUT(core_clk));" },
    "the test would change u_pll/ON",
  ],
  [
    {},
    { core: "pll u_pll (.REF(rtc_clk), .ON(1'b1), .OUT(core_clk));" },
    "`rtc_clk` must keep running for a PLL",
  ],
])("%j on %j is refused", async (params, changes, message) => {
  await expect(run("scan", design(changes), { ...USUAL, ...params })).rejects.toMatchObject({
    status: 2,
    message: expect.stringContaining(message),
  });
});

icarus(
  "a reference that also clocks flip-flops gets a controller, and still reaches its PLL",
  async () => {
    const files = design({ core: "pll u_pll (.REF(bus_clk), .ON(1'b1), .OUT(core_clk));" });
    const made = await run("scan", files, USUAL);
    const cells = made
      .read("cells.v")
      .replace(/(module pll[^]*?)endmodule/, "$1 assign OUT = REF; endmodule");
    const simulate = compile(
      {
        "testbench.v": made.read("testbench.v"),
        "cells.v": cells,
        "netlist.v": made.read("netlist.v"),
      },
      ["-DOWN_PLL"],
    );
    expect(simulate().output).toContain("SCANLOOM PASS");
  },
);
