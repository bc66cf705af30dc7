import { join } from "node:path";
import { folderWith } from "../../support/environment.js";
import { cli } from "../../support/run.js";
import { expectRefusal, instancePaths, LIBRARY, read, wiring } from "./support.js";

const inverter = (name) => `module ${name}(input a, output y); not g (y, a); endmodule\n`;
const topOf = async (files, params) => (await read(files, params)).netlist.scopes[0].moduleName;

describe("file lists", () => {
  const FILES = {
    "_rtl/top.v":
      '`include "gate.vh"\nmodule top(input a, output y); `GATE u (a, m); `LAST v (m, y); endmodule',
    "_headers/gate.vh": "`define GATE first",
    "_cells/first.vlib": "module first(input a, output y); second s (a, y); endmodule",
    "_cells/second.v": inverter("second"),
    "_old cells.v": inverter("third") + inverter("fourth"),
    "_lists/more.f": "-y ../_cells +libext+.vlib\n-I../_headers",
  };

  test("name sources, other lists, folders, libraries and macros", async () => {
    const list = `// sources\n\${RTL}/top.v # the top\n-F _lists/more.f /* x */ -v "_old cells.v"
      +define+LAST=nothing+UNUSED -DLAST=third -sverilog _rtl/top.v`;
    const { netlist, warnings } = await read(
      { ...FILES, "all.f": list },
      { defines: ["RTL=_rtl"] },
    );
    expect(instancePaths(netlist)).toEqual(["u/s/g", "v/g"]);
    expect(netlist.scopes.at(-1).moduleName).toBe("third");
    expect(warnings).toEqual([expect.stringContaining("ignored the options -sverilog.")]);
  });

  test("may follow -f under any name, and give way to the parameters", () => {
    const cwd = folderWith({
      ...FILES,
      "files.txt": "+define+LAST=gone\n_rtl/top.v\n-F _lists/more.f\n",
    });
    const flags = ["-f", "files.txt", "--set", "defines=LAST=second", "--no-cache"];
    expect(cli(["run", "check", ...flags], { cwd })).toMatchObject({ status: 0 });
  });

  test.each([
    ["\ngone.v", 2, /no file `gone.v`/],
    ["+incdir+gone", 1, /no folder `gone`/],
    ["$ROOT/d.v", 1, /`\$ROOT` has no value/],
    ["-GWIDTH=4", 1, /sets a parameter/],
    ["-f all.f", 1, /includes itself/],
    ["-f", 1, /no value/],
    ["// nothing", 1, /no source/],
  ])("refuse %j", (text, ...error) =>
    expectRefusal(read({ "all.f": text }), "file-list", ...error),
  );

  test("include folders can be given without one", async () => {
    const folder = folderWith({ "gate.vh": inverter("top") });
    const files = { "d.v": '`include "gate.vh"' };
    expect(await topOf(files, { includeDirs: [folder] })).toBe("top");
    const missing = read(files, { includeDirs: [join(folder, "gone")] });
    await expectRefusal(missing, "missing-file", undefined, /not a folder/);
  });
});

test("headers and memory contents may be among the files", async () => {
  const { netlist } = await read({
    "d.v": 'module top(input a, output y);\n`include "body.vh"\nendmodule',
    "headers/body.vh": "`GATE g (y, a);",
    "headers/macros.svh": "`define GATE not",
    "words.hex": "0 1",
  });
  expect(wiring(netlist, "g")).toBe("SL_NOT A1=a Y=y");
});

describe("the top", () => {
  const netlist = (name) => `module ${name}(input a, output y); INV g (.A(a), .Y(y)); endmodule\n`;
  const INV = "module INV(input A, output Y); not (Y, A); endmodule\n";
  const WIDE = "module WIDE(input A, output Y); INV g (A, Y); endmodule\n";

  test("is the design of the DEF", async () => {
    const def = "# DESIGN one ;\nDESIGN two ;\nCOMPONENTS 1 ; - g INV ; END COMPONENTS\nEND DESIGN";
    const files = { "one.v": netlist("one") + netlist("two"), "d.def": def, "c.lib": LIBRARY };
    expect(await topOf(files)).toBe("two");
  });

  test.each([
    ["in a file of their own", { "d.v": netlist("ring"), "m.v": INV + WIDE + inverter("SPARE") }],
    ["in the netlist's file", { "d.v": inverter("SPARE") + INV + netlist("ring") }],
    ["in a file each", { "d.v": netlist("ring"), "INV.v": INV, "SPARE.v": inverter("SPARE") }],
  ])("is none of the unused models %s", async (_, files) => {
    expect([await topOf(files), await topOf({ ...files, "c.lib": LIBRARY })]).toEqual([
      "ring",
      "ring",
    ]);
  });

  test("is still asked for between two netlists", () =>
    expectRefusal(
      read({ "d.v": netlist("one") + netlist("two"), "m.v": INV + inverter("SPARE") }),
      "ambiguous-top",
      2,
      /one, two\./,
    ));
});

test("a header may have slices, concatenations and gaps for ports", async () => {
  const { netlist, warnings } = await read({
    "d.v": `module top(input [2:0] a, output y); part u (a[0], , a[2:1], y); endmodule
      module part(p[1], , {q, p[0]}, .out(z)); input [1:0] p; input q; output z;
        and g (z, p[1], q, p[0]);
      endmodule`,
  });
  expect([wiring(netlist, "u/g"), warnings]).toEqual(["SL_AND3 A1=a[0] A2=a[2] A3=a[1] Y=y", []]);
});
