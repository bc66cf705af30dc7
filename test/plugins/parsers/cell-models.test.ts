import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { findTool } from "../../../core/engine/tools.js";
import { cellModel, cellModelsText } from "../../../plugins/exporters/write-cell-models/models.js";
import { netlistText } from "../../../plugins/exporters/write-netlist/verilog.js";
import { fileWith, testWith } from "../../support/environment.js";
import { run, runSteps } from "../../support/run.js";
import { compile, textOf } from "../exporters/support.js";
import { cellNamed, expectRefusal, LIBRARY, read, truthTable, wiring } from "./support.js";

const primitive = (name, inputs, rows) =>
  `primitive ${name} (q, ${inputs}); output q; input ${inputs};
   ${/:.*:/.test(rows.split(";")[0]) ? "reg q;" : ""} table ${rows} endtable endprimitive\n`;

const TABLES = {
  choose: ["a, b, s", "0?0:0; 1?0:1; ?01:0; ?11:1; 00?:0; 11?:1;"],
  rising: ["d, c", "0 r:?:0; 1 (01):?:1; ? (?0):?:-; * ?:?:-; // a comment; with : signs\n"],
  falling: ["d, c, e", "0 f 1:?:0; 1 f 1:?:1; ? f 0:?:-; ? p ?:?:-; * ? ?:?:-; ? ? *:?:-;"],
  by_level: [
    "d, c, r, s",
    "? ? 1 ?:?:0; ? ? 0 1:?:1; 0 r 0 0:?:0; 1 r 0 0:?:1; ? n 0 0:?:-; * ? 0 0:?:-; ? ? f 0:?:-; ? ? 0 f:?:-;",
  ],
  by_edge: [
    "d, c, r",
    "? ? (?0):?:0; ? ? (?1):?:-; 0 r 1:?:0; 1 r 1:?:1; ? r 0:?:-; ? n ?:?:-; * ? ?:?:-;",
  ],
  toggle: ["c, r", "? 1:?:0; r 0:0:1; r 0:1:0; n 0:?:-; ? f:?:-;"],
  open_low: ["d, g, r", "? ? 1:?:0; 0 0 0:?:0; 1 0 0:?:1; ? 1 0:?:-;"],
};

/** Changes one of `inputs` at a time, and says when two outputs differ or the first stays unknown. */
function compare(files, pairs) {
  const checks = pairs.map(
    ([name, theirs, ours], index) => `wire t${index}, o${index}; reg known${index} = 0;
      ${theirs(`t${index}`)} ${ours(`o${index}`)}
      always @(check) if (t${index} !== 1'bx) begin
        known${index} = 1; if ($time > 2000 && o${index} !== t${index}) $display("${name}");
      end
      always @(last) if (!known${index}) $display("${name} is unknown");`,
  );
  const bench = `\`timescale 1ns/1ps
    module bench; reg [31:0] inputs; event check, last; ${checks.join("\n")}
    initial begin #10 inputs = 0;
      repeat (1500) begin #10 inputs = inputs ^ (1 << ({$random} % 12)); #10 -> check; end
      -> last; #1 $display("done");
    end endmodule`;
  const { output } = compile({ "bench.v": bench, ...files }, ["-s", "bench"])();
  expect([...new Set(output.trim().split("\n"))]).toEqual(["done"]);
}

const inputBits = (count) => Array.from({ length: count }, (_, bit) => `inputs[${bit}]`);

testWith("iverilog")("tables act as they do in Icarus", async () => {
  const tables = Object.entries(TABLES).map(([name, table]) => primitive(name, ...table));
  const uses = Object.entries(TABLES).map(
    ([name, [inputs]]) => `${name} (y_${name}, ${inputs.replace(/\w/g, "a")});`,
  );
  const { netlist } = await read({
    "d.v": `${tables.join("")} module top(input a); ${uses.join(" ")} endmodule`,
  });
  const kinds = netlist.cells.map(({ states }) => states[0]?.kind ?? "gate");
  expect(kinds.join(" ")).toBe(`gate ${"flip-flop ".repeat(5)}latch`);
  const use = (type, cell) => (output) =>
    `${type} u_${output} (${[output, ...inputBits(cell.pins.length - 1)]});`;
  const ours = netlist.cells.map((cell) => cellModel({ ...cell, name: `our_${cell.name}` }));
  compare(
    { "tables.v": tables.join(""), "ours.v": `\`timescale 1ns/1ps\n${ours.join("")}` },
    netlist.cells.map((cell) => [cell.name, use(cell.name, cell), use(`our_${cell.name}`, cell)]),
  );
});

test.each([
  ["0 r:?:0; 1 f:?:1; * ?:?:-; 1 r:?:-; 0 f:?:-;", /more than one clock edge/],
  ["0 r:?:0; 1 r:?:1; * ?:?:-;", /loses its value/],
  ["0 r:?:0; 1 r:?:1; ? f:?:-; * 0:?:-;", /unknown value for some change of `a`/],
  ["0 0:0; 1:1;", /malformed row `1:1`/],
])("refuses the table %s", (rows, words) =>
  expectRefusal(
    read({
      "d.v": `module top(input a, output y);\nodd (y, a, a); endmodule ${primitive("odd", "a, b", rows)}`,
    }),
    "unsupported-cell",
    2,
    words,
  ),
);

const MODELS = `${primitive("choose", ...TABLES.choose)}
  ${primitive("store", "d, c, n, VDD", "0 r ? 1:?:0; 1 r ? 1:?:1; ? n ? 1:?:-; * ? ? 1:?:-; ? ? * ?:?:x;")}
  \`celldefine
  module SDFF (output QN, input D, SI, SE, CK, inout VDD); reg notifier;
    choose (next, D_late, SI, SE); store #1 (q, next, CK_late, notifier, VDD); not (QN, q);
    assign awake = (VDD === 1'b1);
    specify $setuphold (posedge CK &&& awake, negedge D, 0:0:0, 0, notifier, , , CK_late, D_late); endspecify
  endmodule
  module SDFF_2 (output QN, input D, SI, SE, CK); supply1 VDD; SDFF base (.D, .SI, .SE, .CK, .QN, .VDD); endmodule
  module HIGH (output Y); pullup (Y); endmodule
  \`endcelldefine`;

test("a marked model is one cell, whose chain is traced", async () => {
  const text = `module top(input clk, scan_enable, scan_in, a, output scan_out);
    SDFF_2 one (q, a, scan_in, scan_enable, clk); HIGH tie (high); and (d, q, high);
    SDFF_2 two (scan_out, d, q, scan_enable, clk); endmodule ${MODELS}`;
  const { artifacts, result } = await run("atpg", [fileWith("d.v", text)]);
  const { netlist } = artifacts;
  expect(wiring(netlist, "one")).toBe("SDFF_2 QN=q D=a SI=scan_in SE=scan_enable CK=clk");
  expect(truthTable(cellNamed(netlist, "SDFF_2").states[0].next, ["SE", "SI", "D"])).toBe(
    "01010011",
  );
  expect(truthTable(cellNamed(netlist, "HIGH").pins[0].function, [])).toBe("1");
  expect(result.metrics.longestChain).toBe(2);
});

testWith("iverilog")("pulls and switches are written so that they act as before", async () => {
  const text = `module top(input a, e, inout line, copy, output up, output [1:0] down);
      bufif1 (up, a, e); pullup (pull1) keeper (up); tri0 [1:0] down; bufif0 (down[0], a, e);
      link both (line, copy);
    endmodule
    module link(inout p, q); tran (p, q); endmodule`;
  const { netlist } = await read({ "d.v": text });
  const bench = `module bench; reg a, e; wire line = e ? a : 1'bz, copy = e ? 1'bz : a; wire up; wire [1:0] down;
    top it (a, e, line, copy, up, down);
    initial for (integer i = 0; i < 4; i++) begin {a, e} = i; #1 $write("%b ", {line, copy, up, down}); end
    endmodule`;
  const written = { "n.v": textOf(netlistText(netlist)), "c.v": textOf(cellModelsText(netlist)) };
  for (const files of [{ "d.v": text }, written]) {
    const { output } = compile({ "b.v": bench, ...files }, ["-g2012", "-s", "bench"])();
    expect(output.trim()).toBe("00100 00000 11101 11100");
  }
  expect(textOf(netlistText((await read({ "n.v": written["n.v"] })).netlist))).toBe(written["n.v"]);
});

testWith("iverilog", "yosys")("Yosys' cells in BLIF act as Yosys' own models do", async () => {
  const models = readFileSync(
    join(dirname(findTool("yosys")), "../share/yosys/simcells.v"),
    "utf8",
  );
  const cells = [...models.matchAll(/^module \\(\$_\w+) \((.*)\);/gm)]
    .map(([, type, ports], index) => ({ type, ports: ports.split(", "), index }))
    .filter(({ type, ports }) => type !== "$_FF_" && ports.length <= 12);
  expect(cells.length).toBeGreaterThan(130);
  const lines = cells.map(({ type, ports, index }) => {
    const nets = ports.map(
      (port, bit) => `${port}=${bit < ports.length - 1 ? `i${bit}` : `y${index}`}`,
    );
    return `.outputs y${index}\n.subckt ${type} ${nets.join(" ")}\n`;
  });
  const inputs = Array.from({ length: 12 }, (_, bit) => `i${bit}`).join(" ");
  const { netlist } = await read({
    "d.blif": `.model top\n.inputs ${inputs}\n${lines.join("")}.end`,
  });
  // Yosys' models miss the release of one of two controls, and a load value that changes.
  const byLevel = models.replace(
    /always @\(\w+edge C(?:,| or) \w+edge [SL].*\) begin\n((?:.*\n\t\tQ <= (?:0|1|AD);\n)+)/g,
    (start, forced) => `always @* begin ${forced} end ${start}`,
  );
  compare(
    {
      "yosys.v": byLevel,
      "ours.v": textOf(cellModelsText(netlist)) + textOf(netlistText(netlist)),
    },
    cells.map(({ type, ports, index }) => [
      type,
      (output) => `\\${type} u${index} (${[...inputBits(ports.length - 1), output]});`,
      (output) =>
        `${index === 0 ? `top ours (${inputBits(12)}${",".repeat(cells.length)});` : ""} assign ${output} = ours.y${index};`,
    ]),
  );
});

test("Yosys' cells in a mapped netlist get the library's, or a warning", async () => {
  const text = `module top(input a, b, c, output y, z);
    \\$_AND_ g (.A(a), .B(b), .Y(d)); \\$_DFF_N_ r (.D(d), .C(c), .Q(y)); \\$_XOR_ x (.A(a), .B(b), .Y(z));
    endmodule`;
  const files = [fileWith("d.v", text), fileWith("c.lib", LIBRARY)];
  const { artifacts, result } = await runSteps([{ use: "write-netlist" }], files);
  expect(
    ["g", "g_inverter", "r", "r_inverter"].map((name) => wiring(artifacts.netlist, name)),
  ).toEqual([
    "NAND A=a B=b Y=g_inverted",
    "INV A=g_inverted Y=d",
    "DFF D=d CK=r_inverted Q=y",
    "INV A=c Y=r_inverted",
  ]);
  expect(result.warnings).toEqual([expect.stringMatching(/not in the library.*: SL_XOR2\./)]);
});
