import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { withoutChecks } from "../../../plugins/parsers/read-verilog/synthesis/assertions.js";
import { inYosysDialect } from "../../../plugins/parsers/read-verilog/synthesis/dialect.js";
import { folderWith, testWith } from "../../support/environment.js";
import { runSteps } from "../../support/run.js";
import {
  expectRefusal,
  instancePaths,
  liberty,
  LIBRARY,
  ports,
  read,
  simulate,
} from "./support.js";

const check = testWith("yosys");
/** An installed Yosys starts much sooner than the bundled one. */
const synthesised = (files, params = {}) => read(files, { yosys: "yosys", ...params });
const top = (body) =>
  `module top(input clk, input [1:0] a, output logic [7:0] y);\n${body}\nendmodule`;
const outputs = ({ netlist }) =>
  simulate(
    netlist,
    [0, 1, 2, 3].map((a) => ({ a })),
  ).map(({ y }) => y);
const tidy = (text) => text.replace(/\s+/g, " ").trim();

describe("packages", () => {
  test("imports, in any order of files, with local names that hide them", async () => {
    const design = await read({
      "a.sv": `module top import ops::*; (input clk, input [1:0] a, output word_t y);
          import base::FOUR, base::mode_t;
          localparam ONE = 16;
          pair_t pair; mode_t mode;
          assign mode = mode_t'(a), pair.low = scale(a), pair.high = mode == base::FAST;
          part #(.FOUR(FOUR)) unit (.ONE(pair + ONE), .y);
        endmodule : top
        module part #(parameter FOUR = 0) (input [7:0] ONE, output [7:0] y);
          assign y = ONE + FOUR;
        endmodule`,
      "b.sv": `package ops; import base::*;
          typedef logic [2*FOUR-1:0] word_t;
          typedef struct packed { logic high; logic [FOUR-1:0] low; } pair_t;
          localparam pair_t UNUSED = '{default: 0};
          function automatic logic [3:0] scale(input logic [1:0] value);
            if (value == 0) return 9;
            return twice(value) + ONE;
          endfunction : scale
          function automatic logic [3:0] twice(input logic [1:0] ONE); return 2 * ONE; endfunction
        endpackage : ops`,
      "c.sv": `package base; localparam int ONE = 1, FOUR = 4;
          typedef enum logic [1:0] { SLOW, FAST = 2 } mode_t;
        endpackage
        package bench; class item; rand int size; endclass endpackage`,
    });
    expect(outputs(design)).toEqual([9, 3, 16 + 5, 7].map((pair) => pair + 16 + 4));
  }, 60_000);

  test("a package that no file has is named", () =>
    expectRefusal(read({ "d.sv": top("import gone::*;") }), "unknown-package", 2, /`gone`/));

  check("an error in a package is shown at its own line", () =>
    expectRefusal(
      synthesised({
        "d.sv": `${top("assign y = p::K;")}\npackage p;\nlocalparam K = 1 +;\nendpackage`,
      }),
      "synthesis-failed",
      5,
      /syntax error/,
    ),
  );

  check("a name without a declaration is not taken for a loose wire", () =>
    expectRefusal(synthesised({ "d.sv": top("assign y = a + K;") }), "synthesis-failed", 2, /`K`/),
  );

  test("an early return stays where running on would change something", () => {
    const text = "function f(input a); if (a) return 0; count = 1; return 1; endfunction";
    expect(inYosysDialect(text)).toBe(text);
  });
});

describe("assertions", () => {
  test.each([
    ["always @* if (a) assert (b); else y = 1;", "always @* if (a) begin end else y = 1;"],
    [
      "always @* if (a) assert (b) else $error; else y = 1;",
      "always @* if (a) begin end else y = 1;",
    ],
    [
      "always @* case (s) A: assert (b); p::B: ok: assume (c); default: $fatal(1); endcase",
      "always @* case (s) A: begin end p::B: begin end default: begin end endcase",
    ],
    [
      "always @* begin : b ok: assert #0 (b) else begin f(); end y = 1; end",
      "always @* begin : b begin end y = 1; end",
    ],
    [
      "property p; a |=> ##[1:2] b[*2]; endproperty : p c: cover property (p); wire w;",
      "initial begin end wire w;",
    ],
    ["default clocking @(posedge c); endclocking default disable iff (r); bind a b c(.*);", ""],
    ['if (W < 1) $error("width");', 'if (W < 1) $error("width");'],
    ["reg sequence; lid cover (a);", "reg sequence; lid cover (a);"],
  ])("%s", (text, rest) => expect(tidy(withoutChecks(text))).toBe(rest));

  check("a module of assertions leaves nothing behind", async () => {
    const design = await synthesised({
      "d.sv": `${top("assign y = a; watcher watch (clk, a);")}
        module watcher(input clk, input [1:0] a);
          assert property (@(posedge clk) a == 1 |=> a == 2) else $error("no");
        endmodule`,
    });
    expect([outputs(design), instancePaths(design.netlist)]).toEqual([[0, 1, 2, 3], []]);
    expect(design.netlist.scopes).toHaveLength(1);
  });
});

describe("memory files", () => {
  const rom = (name) => `module rom #(parameter FILE = "") (input [1:0] a, output [7:0] y);
      reg [7:0] words [0:3]; initial $readmemh(${name}, words); assign y = words[a];
    endmodule`;

  check("a name may be passed down, be put together, and lead out of the folder", async () => {
    const design = await synthesised({
      "rtl/d.sv": top('rom #("../_data/first") one (a, y);'),
      "rtl/rom.v": rom('{FILE, ".hex"}'),
      "_data/first.hex": "1 // one\r\n22 @3 ff @2 3",
    });
    expect(outputs(design)).toEqual([1, 0x22, 3, 0xff]);
  });

  check("a missing file is named", () =>
    expectRefusal(synthesised({ "d.v": rom('"gone.hex"') }), "missing-file", 1, /`gone.hex`/),
  );

  test("a changed file is not hidden by the cache", async () => {
    const folder = folderWith({ "d.v": rom("FILE") });
    const contents = [];
    for (const words of ["1 2 3 4", "4 3 2 1"]) {
      writeFileSync(join(folder, "words.hex"), words);
      const params = { parameters: ["FILE=words.hex"] };
      const more = { cache: join(folder, "cache") };
      contents.push(outputs((await runSteps([], [join(folder, "d.v")], params, more)).artifacts));
    }
    expect(contents.map((words) => words.join(" "))).toEqual(["1 2 3 4", "4 3 2 1"]);
  }, 60_000);

  check("a memory that is written too draws a warning", async () => {
    const { warnings } = await synthesised({
      "d.sv": top(`reg [7:0] words [0:3]; initial $readmemh("_w.hex", words);
        always @(posedge clk) words[a] <= ~y; assign y = words[a];`),
      "_w.hex": "1 2 3 4",
    });
    expect(warnings).toEqual([expect.stringMatching(/start unknown: words\[0\]/)]);
  });
});

describe("parameters", () => {
  const text = `module top #(parameter A = 1, B = 2, localparam C = A * B) (input [1:0] a, output [7:0] y);
    assign y = a + C; endmodule`;

  check("replace the top's defaults", async () => {
    const design = await synthesised({ "d.sv": text }, { parameters: ["A=-3", "B=-4'sd5"] });
    expect(outputs(design)).toEqual([15, 16, 17, 18]);
  });

  test("must exist", () =>
    expectRefusal(
      read({ "d.sv": text }, { parameters: ["C=1"] }),
      "unknown-parameter",
      undefined,
      /no parameter `C`/,
    ));
});

check("ports that are expressions keep every bit in its place", async () => {
  const design = await synthesised({
    "d.v": `module top(a, .y({high, low})); input [1:0] a; output [5:0] high; output [1:0] low;
        part unit (a[0], a[1], {high[0], low}); assign high[5:1] = 0;
      endmodule
      module part(bits[1], bits[0], {all, turned}); parameter W = 2;
        input [W-1:0] bits; output all; output [W-1:0] turned; reg all;
        always @* all = &bits; assign turned = bits;
      endmodule`,
  });
  expect(outputs(design)).toEqual([0, 2, 1, 7]);
});

check("latches, three-state drivers and pulls survive, in the library's cells", async () => {
  const { input, output } = liberty;
  const library = LIBRARY.replace('"!E"', '"E"').replace(
    "cell (RAM)",
    `cell (LOW) { latch (S, SN) { enable : "!G"; data_in : "!D"; } ${input("D", "G")} ${output("Q", "SN")} } cell (RAM)`,
  );
  const { netlist } = await synthesised({
    "d.v": `module top(input g, d, output reg held, inout line, copy);
        always @* if (g) held = d;
        assign line = held ? d : 1'bz; pullup (weak1) (line); tran (line, copy);
      endmodule`,
    "cells.lib": library,
  });
  const cells = [...netlist.instanceCell].map((cell) => netlist.cells[cell].name);
  expect(cells.sort()).toEqual(["INV", "INV", "LOW", "SL_PULLUP", "TRI"]);
  expect(instancePaths(netlist)).toContain("held_reg");
  expect(ports(netlist).slice(3)).toEqual(["inout line=line", "inout copy=line"]);
});

check("an interface that Yosys would leave open is refused", () =>
  expectRefusal(
    synthesised({
      "d.sv": `${top("bus link (); assign link.a = a; part unit (link, y);")}
        interface bus; logic [1:0] a; endinterface
        module part(bus link, output [7:0] y); assign y = link.a; endmodule`,
    }),
    "synthesis-failed",
    2,
    /only by name/,
  ),
);
