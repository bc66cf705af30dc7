import { gateCell, threeStateCell } from "../../../core/model/builtin-cells.js";
import { flattened } from "../../../plugins/exporters/flatten.js";
import { cellOf, OPEN } from "../../../core/model/netlist.js";
import { portBits } from "../../../core/model/ports.js";
import { cellModelsText } from "../../../plugins/exporters/write-cell-models/models.js";
import { netlistText } from "../../../plugins/exporters/write-netlist/verilog.js";
import { folderWith, testWith } from "../../support/environment.js";
import { newEditor, randomDesign } from "./designs.js";
import { compile, textOf, tool } from "./support.js";

/** The same function with one wire for each net number: no name or scope plays a part. */
function referenceText(netlist, name) {
  const ports = netlist.signals.filter((signal) => signal.scope === 0 && signal.direction);
  const lines = [`module ${name} (${ports.map((port) => `\\${port.name} `)});`];
  for (const { direction, range, name } of ports) {
    lines.push(`${direction} ${range ? `[${range.left}:${range.right}]` : ""} \\${name} ;`);
  }
  lines.push(`wire [${netlist.netName.length - 1}:0] net;`, "assign net[1:0] = 2'b10;");
  for (const { direction, reference, net } of portBits(netlist)) {
    const sides = [`net[${net}]`, `${reference} `];
    lines.push(`assign ${(direction === "input" ? sides : sides.reverse()).join(" = ")};`);
  }
  netlist.instanceName.forEach((_, instance) => {
    const [a, b, y] = netlist.pinNet.subarray(netlist.pinStart[instance]);
    const gate = cellOf(netlist, instance).name.slice(3, -1).toLowerCase();
    lines.push(`${gate} (net[${y}], net[${a}], net[${b}]);`);
  });
  return `${lines.join("\n")}\nendmodule\n`;
}

for (const [name, shape] of [
  ["hierarchical", (netlist) => netlist],
  ["flattened", flattened],
]) {
  testWith("yosys", "iverilog")(`random ${name} designs are legal and keep their function`, () => {
    const designs = Array.from({ length: 25 }, (_, seed) => randomDesign(seed));
    const files = {
      "cells.v": textOf(cellModelsText(designs[0])),
      "netlist.v": designs.map((design) => textOf(netlistText(shape(design)))).join(""),
      "gold.v": designs.map((design, seed) => referenceText(design, `gold${seed}`)).join(""),
    };
    const script = [
      "read_verilog -noautowire cells.v netlist.v gold.v; hierarchy -check; proc; check -assert",
      ...designs.map((_, seed) => `miter -equiv -flatten gold${seed} top${seed} miter${seed}`),
      "flatten",
      ...designs.map((_, seed) => `sat -verify -prove trigger 0 miter${seed}`),
    ];
    const proof = tool("yosys", ["-q", "-p", script.join("; ")], folderWith(files));
    expect(proof).toEqual({ status: 0, output: "" });
    expect(compile(files)().status).toBe(0);
  });
}

/** Three uses of one inverter module in a row. */
function inverterRow() {
  const editor = newEditor();
  const nets = [editor.addPort("a", "input"), editor.addNet("p"), editor.addNet("q")];
  nets.push(editor.addPort("y", "output"));
  for (let use = 0; use < 3; use++) {
    const scope = editor.addScope({ parent: 0, instanceName: `u${use}`, moduleName: "stage" });
    editor.addSignal({ scope, name: "i", direction: "input", nets: [nets[use]] });
    editor.addSignal({ scope, name: "o", direction: "output", nets: [nets[use + 1]] });
    editor.addInstance("g", gateCell("not", 1), nets.slice(use), scope);
  }
  return editor;
}

test("uses share a module until one of them is changed", () => {
  const editor = inverterRow();
  const before = textOf(netlistText(editor.finish()));
  expect(before.match(/^module \w+/gm)).toEqual(["module stage", "module top"]);
  expect(before).toContain("stage u1 (.i(p), .o(q));");
  expect(before).not.toContain("assign");

  const enable = editor.addPort("enable", "input");
  editor.replaceCell(1, gateCell("nand", 2), [editor.netOf(1, "A1"), enable, editor.netOf(1, "Y")]);
  const after = textOf(netlistText(editor.finish()));
  expect(after).toContain("stage_1 u1 (.i(p), .o(q), .enable(enable));");
  expect(after).toContain("stage u2 (.i(q), .o(y));");
});

test("a new net that stays inside a module adds no port", () => {
  const editor = inverterRow();
  const [input, inner] = [editor.netOf(0, "A1"), editor.addNet("inner")];
  editor.addInstance("b", gateCell("buf", 1), [input, inner], editor.scopeOf(0));
  editor.connect(0, "A1", inner);
  const text = textOf(netlistText(editor.finish()));
  expect(text).toContain("SL_BUF b (.A1(i), .Y(inner));");
  expect(text).toContain("stage u0 (.i(a), .o(p));");
});

test("bus pins are grouped, and supply pins and physical cells are kept", () => {
  const bus = (name, direction) =>
    [1, 0].map((bit) => ({ name: `${name}[${bit}]`, direction, bus: { name, bit } }));
  const supplies = ["VDD", "VSS"].map((name) => ({ name, direction: "supply" }));
  const pins = [...bus("A", "input"), ...bus("Q", "output"), ...supplies];
  const editor = newEditor();
  const a = [1, 0].map((bit) => editor.addNet("a", 0, bit));
  editor.addSignal({
    scope: 0,
    name: "a",
    direction: "input",
    range: { left: 1, right: 0 },
    nets: a,
  });
  const [power, q] = [editor.addPort("vdd", "input"), editor.addPort("q[0]", "output")];
  const cell = { name: "RAM", kind: "black-box", area: 1, pins, states: [] };
  editor.addInstance("ram", cell, [...a, OPEN, q, power]);
  editor.addInstance("tap", { ...cell, name: "TAP", kind: "physical", pins: [] });
  const text = textOf(netlistText(editor.finish()));
  expect(text).toContain("RAM ram (.A(a), .Q({unconnected, \\q[0] }), .VDD(vdd));");
  expect(text).toContain("TAP tap ();");
  expect(textOf(netlistText(editor.finish(), [1]))).not.toContain("TAP");
});

testWith("iverilog")("a bus with drivers in two modules and outside resolves everywhere", () => {
  const editor = newEditor();
  const bus = editor.addPort("bus", "inout");
  for (const value of [0, 1]) {
    const scope = editor.addScope({ parent: 0, instanceName: `u${value}`, moduleName: "side" });
    const [enable, seen] = [
      editor.addPort(`e${value}`, "input"),
      editor.addPort(`s${value}`, "output"),
    ];
    editor.addInstance("driver", threeStateCell(), [value, enable, bus], scope);
    editor.addInstance("reader", gateCell("buf", 1), [bus, seen], scope);
  }
  const netlist = editor.finish();
  const simulate = compile({
    "cells.v": textOf(cellModelsText(netlist)),
    "netlist.v": textOf(netlistText(netlist)),
    "bench.v": `module bench; reg e0, e1, outside; wire bus = outside; wire s0, s1;
      top dut (.bus(bus), .e0(e0), .e1(e1), .s0(s0), .s1(s1));
      task show(input [2:0] v); begin {e0, e1, outside} = v; #1 $write("%b%b%b ", bus, s0, s1); end endtask
      initial begin show(3'b10z); show(3'b01z); show(3'b001); show(3'b00z); end endmodule`,
  });
  expect(simulate().output).toBe("000 111 111 zxx ");
});

test("an instance named like a port is refused", () => {
  const editor = newEditor();
  editor.addInstance("a", gateCell("buf", 1), [editor.addPort("a", "input")]);
  expect(() => textOf(netlistText(editor.finish()))).toThrow(
    expect.objectContaining({ code: "name-clash" }),
  );
});
