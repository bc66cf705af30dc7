import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { testWith } from "../../support/environment.js";
import { checkSignOff } from "../../support/every-chip.js";
import { CELLS, libertyText } from "../../support/odd-library.js";
import { run } from "../../support/run.js";
import { failureOf, filesWith } from "../../support/small-design.js";
import { BLOCK, printedBy, runOn } from "./support.js";

const cellsIn = ({ read }) =>
  Array.from(read("netlist.v").matchAll(/^ +(\w+) \S+ +\(\./gm), ([, cell]) => cell);

const ROW = `module top (input ck, input [39:0] d, output [39:0] q);
  ${Array.from({ length: 40 }, (_, at) => `keep f${at} (.tick(ck), .x(d[${at}]), .o(q[${at}]));`).join("\n")}
endmodule`;

test.each([3, 8])("no added net has more than %i sinks", async (maxFanout) => {
  const made = await runOn("scan", ROW, { maxFanout });
  const sinks = {};
  for (const [, net] of made.read("netlist.v").matchAll(/\.(?:go|a)\(([^)]+)\)/g))
    sinks[net] = (sinks[net] ?? 0) + 1;
  expect(Math.max(...Object.values(sinks))).toBe(maxFanout);
  expect(made.read("netlist.v")).not.toMatch(/assign|1'b/);
});

test("`excludeCells` keeps cells out, and their work is made of others", async () => {
  const made = await runOn("scan", BLOCK, { excludeCells: "hop*,pick" });
  expect(cellsIn(made).filter((cell) => /^hop|pick/.test(cell))).toEqual(["pick"]);
  expect(cellsIn(made).filter((cell) => !(cell in CELLS))).toEqual([]);
  expect(made.result.metrics.testCoverage).toBe(100);
});

test("a lockup latch that the library lacks is an error", async () => {
  const twoClocks = BLOCK.replace("input ck,", "input ck, input other,").replace(
    "f3 (.tick(ck)",
    "f3 (.tick(other)",
  );
  const error = await failureOf(runOn("scan", twoClocks, {}, { door: null, doorlow: null }));
  expect([error.code, error.hint]).toEqual([
    "no-library-cell",
    expect.stringContaining("mixClocks=false"),
  ]);
});

testWith("iverilog", "yosys")("built-in gates become the library's", async () => {
  const bench = `INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)
q = DFF(n)\nn = NAND(a, b, c, q)\nm = XNOR(a, q)\nk = NOR(m, b, c)\ny = OR(k, n, a)\n`;
  const files = filesWith({ "odd.lib": libertyText(), "top.bench": bench });
  const made = await run("scan", files, { verify: "icarus" });
  expect(cellsIn(made).filter((cell) => !(cell in CELLS))).toEqual([]);
  checkSignOff(made.out);
  // With a at 0, n is 1; with a at 1, so is y.
  expect(made.read("faults.tsv")).toMatch(/^\ty\toutput\t1\tuntestable/m);
});

testWith("iverilog", "yosys")("a pull stays one, and the proof fails without it", async () => {
  const pulled = `module top (input ck, input a, input on, output q);
    wire bus;
    talk drive (.a(a), .loud(on), .o(bus));
    pullup (bus);
    keep f (.tick(ck), .x(bus), .o(q));
  endmodule`;
  const made = await runOn("scan", pulled);
  const bench = `reg ck = 0; wire q; top chip (.ck(ck), .a(1'b0), .on(1'b0), .q(q), .scan_enable(1'b0));
    initial begin #1 ck = 1; #1 $display(q); end`;
  expect(printedBy(made, bench)).toBe("1");
  checkSignOff(made.out);
  const down = made
    .read("netlist.v")
    .replace(/SL_PULLUP (\S+) \(\.Y/, "whisper $1 (.a(1'b0), .mute(1'b1), .o");
  writeFileSync(join(made.out, "netlist.v"), down);
  expect(() => checkSignOff(made.out)).toThrow("yosys");
});
