import {
  cellNamed,
  expectRefusal,
  instancePaths,
  LEF,
  LIBRARY,
  ports,
  read,
  truthTable,
  wiring,
} from "./support.js";

const design = (text, params = {}, more = {}) =>
  read({ "d.v": text, "cells.lib": LIBRARY, ...more }, params);
/** The body stands on line 2. */
const top = (body, rest = "") => `module top(input a, b, output y);\n${body}\nendmodule\n${rest}`;
const directions = (cell) =>
  cell.pins.map(({ name, direction }) => `${name}:${direction}`).join(" ");

describe("syntax", () => {
  test("attributes, the old header, open pins and implicit nets", async () => {
    const { netlist } = await design(`(* top = 1, src = "a*)b" *)
      module top(y, a); output y; input a; wire y;
        (* keep *) NAND #(1, 2) g1 (.A(a), .B(), .Y(n)), g2 (.Y(y), /* ) */ .A(n)); // ;
      endmodule`);
    expect(ports(netlist)).toEqual(["output y=y", "input a=a"]);
    expect([wiring(netlist, "g1"), wiring(netlist, "g2")]).toEqual([
      "NAND A=a Y=n",
      "NAND A=n Y=y",
    ]);
  });

  test("any white space ends an escaped name, and nothing else does", async () => {
    const { netlist } = await design(
      "module top(\\a[0] , a, \\wire\n); input \\a[0]\t; input [0:0] a; output \\wire ;" +
        "NAND \\u.x//y`z\n(.A(\\a[0] ), .B(\\a [0]), .Y(\\wire )); endmodule",
    );
    expect(ports(netlist)).toEqual(["input \\a[0]=a[0]", "input a[0]=a[0]", "output \\wire=wire"]);
    expect(netlist.instanceName).toEqual(["u.x//y`z"]);
    expect(new Set(netlist.pinNet).size).toBe(3);
  });

  test("ranges, slices, concatenations, replications and numbers", async () => {
    const { netlist } =
      await design(`module top(input [0:3] up, input [1:-1] down, output [11:0] y);
      assign y = {up[1:2], down[0:-1], {2{up[3], 1'b1}}, 3'h 6, 1'bx}; endmodule`);
    const nets = ports(netlist)
      .slice(7)
      .map((port) => port.split("=")[1]);
    expect(nets.join(" ")).toBe(
      "up[1] up[2] down[0] down[-1] up[3] 1'b1 up[3] 1'b1 1'b1 1'b1 1'b0 y[0]",
    );
  });

  test("an assign cuts or pads, and a bus may be declared after its use", async () => {
    const { netlist } = await design(`module top(a, wide, narrow); input [1:0] a;
      assign wide[2:0] = a, narrow = a; output [2:0] wide; output narrow; endmodule`);
    expect(
      ports(netlist)
        .slice(2)
        .map((port) => port.split("=")[1]),
    ).toEqual(["1'b0", "a[1]", "a[0]", "a[0]"]);
  });

  test("a header may build a port from other nets", async () => {
    const { netlist } = await design(`module top(.p({hi, lo}), .y(y)); input hi, lo; output y;
      NAND g (.A(hi), .B(lo), .Y(y)); endmodule`);
    expect(wiring(netlist, "g")).toBe("NAND A=p[1] B=p[0] Y=y");
  });

  test("directives, includes, and macros from a file given later", async () => {
    const text = `\`timescale 1ns / 1ps
      \`include "_gate.vh"
      module top(input [\`WIDTH:0] a, output y);
       \`ifdef NOT_SET broken \`ifdef PICK more \`endif
       \`elsif PICK \`GATE(g, {a[2]}) // \`NOT_A_MACRO
       \`else broken \`endif endmodule`;
    const more = {
      "z.v": "`define WIDTH 2",
      "_gate.vh": "`define GATE(name, in) \\\n INV name``1 (.A(in), .Y(y));",
    };
    const { netlist } = await design(text, { defines: ["PICK"] }, more);
    expect(wiring(netlist, "g1")).toBe("INV A=a[2] Y=y");
  });

  test("text that is not for synthesis is left out", async () => {
    const off = "// synopsys translate_off\n initial $display(a); INV probe (.A(a));";
    const { netlist } = await design(
      top(`${off} /* synthesis translate_on */ INV g (.A(a), .Y(y));`),
    );
    expect(instancePaths(netlist)).toEqual(["g"]);
    await expectRefusal(design(top(off)), "verilog-syntax", 2, /translate_on/);
  });

  test("gate primitives and arrays of instances", async () => {
    const { netlist } = await design(
      top(`wire [1:0] w; supply1 high;
        nand #2 (n, a, b, high); not fan (p, q, n); notif0 t (y, p, q);
        NAND row [1:0] (.A({a, b}), .B(n), .Y(w));`),
    );
    expect(instancePaths(netlist).map((path) => `${path} ${wiring(netlist, path)}`)).toEqual([
      "nand_gate SL_NAND3 A1=a A2=b A3=1'b1 Y=n",
      "fan SL_NOT A1=n Y=p",
      "fan_1 SL_NOT A1=n Y=q",
      "t SL_TNOTN A=p E=q Y=y",
      "row[1] NAND A=a B=n Y=w[1]",
      "row[0] NAND A=b B=n Y=w[0]",
    ]);
    const { threeState, function: value } = cellNamed(netlist, "SL_TNOTN").pins[2];
    expect([truthTable(threeState, ["E"]), truthTable(value, ["A"])]).toEqual(["01", "10"]);
  });
});

describe("names and hierarchy", () => {
  const PAIR =
    "module stage(q, d, ck); input d, ck; output q; DFF ff (.D(d), .CK(ck), .Q(q)); endmodule";

  test("aliases share a net named after the port, and keep their names", async () => {
    const { netlist } = await design(
      top("wire inner, other = inner; assign y = other; NAND g (.A(1'bz), .B(0), .Y(inner));"),
    );
    expect(wiring(netlist, "g")).toBe("NAND A=undriven B=1'b0 Y=y");
    expect(netlist.signals.map(({ name }) => name)).toEqual(["a", "b", "y", "inner", "other"]);
    expect(new Set(netlist.signals.slice(2).map(({ nets }) => nets[0])).size).toBe(1);
  });

  test("each use of a module has its own scope and flip-flops", async () => {
    const { netlist } = await design(
      top("stage one (m, a, b); stage two (.d(m), .ck(b), .q(y)); stage idle (, a);", PAIR),
    );
    expect(instancePaths(netlist).map((path) => `${path} ${wiring(netlist, path)}`)).toEqual([
      "one/ff DFF D=a CK=b Q=m",
      "two/ff DFF D=m CK=b Q=y",
      "idle/ff DFF D=a CK=idle/ck Q=idle/q",
    ]);
    expect(netlist.signals.filter(({ scope }) => scope === 2).map(({ name }) => name)).toEqual([
      "q",
      "d",
      "ck",
    ]);
  });

  test("a signed value is padded with its sign, but a slice or concatenation of it is not", async () => {
    const { netlist } = await design(`
      module wide(input [2:0] d); INV g (.A(d[2])); endmodule
      module narrow(output signed [1:0] q, input d); INV g (.A(d), .Y(q[1])); endmodule
      module top(input signed [1:0] a, output [2:0] y);
        wide whole (a), slice (a[1:0]), braced ({a}); narrow out (y, a[0]); endmodule`);
    expect(["whole", "slice", "braced"].map((use) => wiring(netlist, `${use}/g`))).toEqual([
      "INV A=a[1]",
      "INV A=1'b0",
      "INV A=1'b0",
    ]);
    expect(ports(netlist).slice(2, 4)).toEqual(["output y[2]=y[2]", "output y[1]=y[2]"]);
  });

  test("a module that only ties its output is no black box", async () => {
    const tie = "module tie(y); output y; supply1 y; endmodule";
    expect(ports((await design(top("tie high (y);", tie))).netlist)[2]).toBe("output y=1'b1");
  });

  test("an assign that points at a cell's output gets a warning", async () => {
    const gates = "BUF g (.A(a), .Y(n)); BUF h (.A(w), .Y(y));";
    expect((await design(top(`assign w = n; ${gates}`))).warnings).toEqual([]);
    expect((await design(top(`assign n = w; ${gates}`))).warnings).toEqual([
      expect.stringMatching(/d\.v:2: 1 assignment to a net that a cell drives/),
    ]);
  });

  test("a port of another width is cut or padded, with a warning", async () => {
    const part =
      "module part(input [1:0] i, output o); NAND g (.A(i[1]), .B(i[0]), .Y(o)); endmodule";
    const { netlist, warnings } = await design(top("part u (a, y);", part));
    expect(wiring(netlist, "u/g")).toBe("NAND A=1'b0 B=a Y=y");
    expect(warnings).toEqual([expect.stringContaining("u.i")]);
  });

  test("the top is chosen by the user, then by the file's name, or else asked for", async () => {
    const text = top("assign y = a;", PAIR);
    await expectRefusal(design(text), "ambiguous-top", 4, /top, stage/);
    await expectRefusal(
      design(text, { top: "stag" }),
      "unknown-top",
      undefined,
      /did you mean `stage`/,
    );
    expect((await design(text, { top: "stage" })).netlist.instanceName).toEqual(["ff"]);
    const { netlist, warnings } = await read({ "top.v": text });
    expect([netlist.scopes[0].moduleName, warnings.length]).toEqual(["top", 1]);
  });

  test("a Liberty cell wins over its model, which gives the order of its pins", async () => {
    const models = `module INV(Y, A); input A; output Y; reg Y; always @(*) Y = ~A; endmodule
      primitive mux(o, i); output o; input i; table 0 : 1; endtable endprimitive
      \`celldefine module SPARE(Y, A); input A; output Y; mux (Y, A); endmodule \`endcelldefine`;
    const { netlist } = await design(top("INV g (y, a);"), {}, { "models.v": models });
    expect(wiring(netlist, "g")).toBe("INV A=a Y=y");
  });

  const flipFlop = (body) => `module dff(CK, Q, D); input CK, D; output Q; ${body} endmodule`;
  const switches = (master, slave) =>
    `trireg m, s; not (low, CK); nmos (m, D, ${master}); not (n, m); nmos (s, n, ${slave}); not (Q, s);`;

  test.each([
    ["reg Q; always @ (posedge CK) Q <= D;", "SL_DFF"],
    ["reg Q; always @(negedge CK) begin Q <= #1 D; end", "SL_DFFN"],
    [switches("low", "CK"), "SL_DFF"],
    [switches("CK", "low"), "SL_DFFN"],
  ])("a module that is one flip-flop becomes one cell: %s", async (body, cell) => {
    const { netlist } = await design(top("dff r (b, y, a);", flipFlop(body)));
    expect(wiring(netlist, "r")).toBe(`${cell} D=a CK=b Q=y`);
  });

  test("other switch-level logic is refused", () =>
    expectRefusal(
      design(top("dff r (b, y, a);", flipFlop(switches("CK", "CK")))),
      "unsupported-verilog",
      4,
      /nmos/,
    ));
});

describe("cells", () => {
  test("supply pins and physical cells pass through", async () => {
    const { netlist } = await design(
      `module top(input a, vdd, vss, output y);
        INV g (.A(a), .Y(y), .PWR(vdd), .WELL(vdd), .GND(vss));
        TAP tap (.P(vdd), .G(vss)); FILL fill (); DIODE diode (.A(a)); endmodule`,
      {},
      { "cells.lef": LEF },
    );
    expect(wiring(netlist, "g")).toBe("INV A=a Y=y PWR=vdd WELL=vdd GND=vss");
    const supplies = cellNamed(netlist, "INV").pins.filter((pin) => pin.direction === "supply");
    expect(supplies.map(({ supply }) => supply)).toEqual(["power", "power", undefined]);
    expect(netlist.cells.map(({ kind }) => kind)).toEqual([
      "logic",
      "physical",
      "physical",
      "physical",
    ]);
  });

  test("a black box gets its pins from Liberty, an empty module, LEF or its wiring", async () => {
    const { netlist } = await design(
      top(
        `wire [1:0] p, q, r; RAM ram (.addr({a, b}), .data(p)); stub s (q, a); ROM rom (.go(a), .q(r));
         PLL pll (.ref({a, b}), .out(y)); ODD odd (.A(a), .Y(n));`,
        "module stub(output [0:1] o, input i); endmodule",
      ),
      { blackBoxes: ["R?M", "PL*", "ODD"] },
      { "cells.lef": LEF },
    );
    expect(netlist.cells.every(({ kind }) => kind === "black-box")).toBe(true);
    expect(netlist.cells.map(directions)).toEqual([
      "addr[1]:input addr[0]:input data[1]:output data[0]:output",
      "o[0]:output o[1]:output i:input",
      "q[1]:output q[0]:output go:input",
      "ref[1]:input ref[0]:input out:output",
      "A:input Y:output",
    ]);
    expect(wiring(netlist, "s")).toBe("stub o[0]=q[1] o[1]=q[0] i=a");
  });

  test.each([
    ["parallel buffers", "BUF g (.A(a), .Y(y)); BIGBUF h (.I(a), .Z(y));"],
    ["a three-state bus", "TRI g (.A(a), .E(b), .Y(y)); TRI h (.A(b), .E(a), .Y(y));"],
  ])("%s may share a net", async (_, body) => {
    expect((await design(top(body))).netlist.instanceName).toEqual(["g", "h"]);
  });
});

const DOUBLING = Array.from(
  { length: 40 },
  (_, level) => `module m${level}(); m${level + 1} a (), b (); endmodule `,
).join("");

test.each([
  [
    "BUF g (.A(a), .Y(y)); BUF h (.A(b), .Y(y));",
    "multiple-drivers",
    2,
    /`y` has 2 drivers: g\/Y, h\/Y/,
  ],
  ["BUF g (.A(b), .Y(a));", "multiple-drivers", 2, /the input a, g\/Y/],
  ["assign y = 0; BUF g (.A(b), .Y(y));", "multiple-drivers", 2, /the constant 0/],
  ["assign y = 0, y = 1;", "multiple-drivers", 2, /both 0 and 1/],
  ["MYSTERY g (.A(a), .Y(y));", "unknown-cell", 2, /`MYSTERY` of `g`/],
  ["MYSTERY g (y, a);", "unknown-cell", 2, /MYSTERY/],
  ["ODD g (.A(a), .Y(y));", "unsupported-cell", 2, /`ODD`.*`nothing`/],
  ["NAND g (.A(a), .BB(b), .Y(y));", "unknown-pin", 2, /`BB`; did you mean `B`/],
  ["INV g (.A(a), .Z(y));", "unknown-pin", 2, /`Z`/],
  ["INV g (y, a);", "positional-connection", 2, /by position/],
  ["INV g (.A({a, b}), .Y(y));", "width-mismatch", 2, /2 bits to `A`/],
  ["INV g (.A(a), .A(b));", "duplicate-name", 2, /twice/],
  ["INV g (.A(a)); INV g (.A(b));", "duplicate-name", 2, /two instances/],
  ["wire [1:0] w; INV g (.A(w[2]));", "verilog-syntax", 2, /no bit 2/],
  ["wire [1:0] w; assign y = w[0:1];", "verilog-syntax", 2, /against its range/],
  ["INV g (.A(a) .Y(y));", "verilog-syntax", 2, /expected `\)`/],
  ["assign y = 1'b2;", "verilog-syntax", 2, /not a valid number/],
  ["/* open", "verilog-syntax", 2, /comment/],
  ["wand w;", "unsupported-verilog", 2, /wand/],
  ["wire [99999999:0] w;", "unsupported-verilog", 2, /limit/],
  ["assign y = {9999{{9999{a}}}};", "unsupported-verilog", 2, /limit/],
  ["top again (a, b, y);", "recursive-module", 1, /contains itself/],
  [`m0 u (); endmodule ${DOUBLING} module m40(); INV g ();`, "design-too-large", 2, /limit/],
  ["`MISSING", "verilog-directive", 2, /MISSING/],
  ["`define A `A\n`A", "verilog-directive", 3, /nest/],
  ["`ifdef A", "verilog-directive", 2, /endif/],
  ['`include "d.v"', "verilog-directive", 2, /without end/],
])("refuses case %#", (body, ...error) => expectRefusal(design(top(body)), ...error));

test("a truncated file and a missing library are named as such", async () => {
  await expectRefusal(
    design("module top(input a);\nINV g (.A("),
    "verilog-syntax",
    2,
    /not closed/,
  );
  await expectRefusal(
    read({ "d.v": top("INV g (.A(a), .Y(y));") }),
    "unknown-cell",
    2,
    /no Liberty file/,
  );
});
