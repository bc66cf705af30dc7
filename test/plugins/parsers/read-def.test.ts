import { pinPositionUm } from "../../../core/model/layout.js";
import { instancePath, instancesByPath, netPath } from "../../../core/model/names.js";
import { DEF, VERILOG } from "./samples.js";
import { expectRefusal, instancePaths, LEF, LIBRARY, ports, read, wiring } from "./support.js";

const alone = (def, params) => read({ "d.def": def, "c.lib": LIBRARY, "c.lef": LEF }, params);
const bound = (def) => read({ "d.def": def, "d.v": VERILOG, "c.lib": LIBRARY, "c.lef": LEF });

test("binds to a netlist through divider, brackets, escapes and renamed nets", async () => {
  const design = await bound(DEF);
  const { netlist, layout, warnings } = design;
  expect([netlist.format, warnings]).toEqual(["verilog", []]);
  const paths = layout.components.map(
    ({ instance }) => instance >= 0 && instancePath(netlist, instance),
  );
  expect(paths).toEqual(["u/g", "r[0]", "out", false]);
  expect(layout.nets.map(({ net }) => netPath(netlist, net))).toEqual([
    "a[1]",
    "k[0]",
    "clk",
    "n[0]",
    "n[1]",
    "y",
  ]);
  expect(layout.pins.map(({ port }) => port)).toEqual([
    "a[0]",
    "a[1]",
    "\\k[0]",
    "clk",
    "y",
    undefined,
  ]);
  expect(pinPositionUm(design, instancesByPath(netlist).get("out"), "A").x).toBeCloseTo(2.35);
});

test("keeps what a writer needs", async () => {
  const { layout } = await bound(DEF);
  expect(layout.sections.map(({ keyword }) => keyword).join(" ")).toBe(
    "VERSION DIVIDERCHAR BUSBITCHARS DESIGN UNITS HISTORY DIEAREA ROW VIAS COMPONENTS PINS SPECIALNETS NETS",
  );
  expect(layout.sections[5].text).toBe(`HISTORY it's "free # text ;`);
  expect(layout.sections[11].text).toBe(
    "SPECIALNETS 1 ; - VDD ( * PWR ) + USE POWER ; END SPECIALNETS",
  );
  expect(layout.die).toEqual({ left: 0, bottom: 0, right: 8000, top: 9000 });
  expect(layout.rows).toEqual([
    { name: "r0", site: "unit", x: 0, y: 0, orientation: "FS", siteCount: 20, siteWidth: 400 },
  ]);
  expect(layout.components[1]).toMatchObject({
    status: "FIXED",
    x: 800,
    extra: "+ SOURCE NETLIST + WEIGHT 2",
  });
  expect(layout.pins[1]).toMatchObject({
    position: { x: 0, y: 500 },
    clauses: expect.stringMatching(/^\+ DIRECTION.* N$/),
  });
  expect(layout.nets[2].extra).toBe("+ USE CLOCK");
  expect(layout.nets[3].routeText).toMatch(/^\+ ROUTED[^]*\( 9 \* \)$/);
  expect([...layout.nets[3].segments]).toEqual([10, 20, 50, 20, 50, 20, 50, 70, 6, 6, 9, 6]);
});

test("a DEF alone is a design", async () => {
  const { netlist, layout } = await alone(DEF);
  expect(ports(netlist)).toEqual([
    "input a[1]=a[1]",
    "input a[0]=a[0]",
    "input \\k[0]=k[0]",
    "input clk=clk",
    "output y=y",
  ]);
  expect(instancePaths(netlist).map((path) => wiring(netlist, path))).toEqual([
    "NAND A=a[1] B=k[0] Y=out_net",
    "DFF D=out_net CK=clk Q=n[1]",
    "INV A=n[1] Y=y",
  ]);
  expect([...layout.componentOf, layout.components[3].instance]).toEqual([0, 1, 2, -1]);
});

test("a supply in the ordinary nets becomes a port", async () => {
  const { netlist } = await alone(
    DEF.replace("NETS 6 ;", "NETS 7 ; - VDD ( PIN VDD ) ( * PWR ) ;"),
  );
  expect(ports(netlist)).toContain("inout VDD=VDD");
  expect(wiring(netlist, "out")).toBe("INV A=n[1] Y=y PWR=VDD");
});

test("an unknown logic cell is refused unless it is a black box", async () => {
  const def = DEF.replace("u|g NAND", "u|g SECRET");
  await expectRefusal(alone(def), "unknown-cell", 11, /SECRET/);
  const { netlist } = await alone(def, { blackBoxes: ["SECRET"] });
  expect(netlist.cells[0].pins.map(({ direction }) => direction)).toEqual([
    "input",
    "input",
    "output",
  ]);
});

test("lists unmatched, unplaced and rewired cells", async () => {
  const def = DEF.replaceAll("u|g", "other").replace("+ PLACED ( 4000 0 ) S", "+ UNPLACED");
  const { warnings } = await bound(def.replace("] CK", "] D").replace("] D ) #", "] CK ) #"));
  expect(warnings.map((warning) => warning.split("d.def: ")[1])).toEqual([
    "1 cell of the netlist missing from the DEF: u/g.",
    "1 component missing from the netlist: other.",
    "1 net wired otherwise than in the netlist: clk.",
    "1 component not placed: out.",
  ]);
});

test.each([
  [
    DEF.replace("DESIGN top", "DESIGN cpu").replaceAll("u|g", "x"),
    "other-design",
    4,
    /`cpu` is not a layout of `top`/,
  ],
  [
    DEF.replace(" NAND ", " INV ").replace(" DFF ", " INV "),
    "other-design",
    4,
    /1 of the netlist's 3/,
  ],
  [DEF.replace("END DESIGN\n", ""), "def-syntax", 35, /END DESIGN/],
  [DEF.slice(0, DEF.indexOf("( 800 ")), "def-syntax", 12, /end of the file/],
  [DEF.replace("WEIGHT 2 ;", "WEIGHT 2"), "def-syntax", 13, /expected `;`/],
  [DEF.replace("( out A )", "( ghost A )"), "def-syntax", 32, /ghost/],
  [DEF.replace("- tap", "- out"), "def-syntax", 14, /two components/],
  [DEF.replace("MICRONS 2000", "MICRONS 0"), "def-syntax", 5, /units/],
])("refuses case %#", (def, ...error) => expectRefusal(bound(def), ...error));

test("refuses a pin on two nets, and two drivers on one", async () => {
  await expectRefusal(alone(DEF.replace("( out A )", "( u|g A )")), "def-syntax", 32, /two nets/);
  const port = /\( PIN \S+ \)/.exec(DEF)[0];
  const twice = DEF.replace("( out A )", `( out A ) ${port}`);
  await expectRefusal(alone(twice), "def-syntax", 32, /design is on two nets/);
  const shorted = DEF.replace("( out Y ) ", "").replace("( out A )", "( out Y )");
  await expectRefusal(alone(shorted), "multiple-drivers", 13, /r\[0\]\/Q, out\/Y/);
});
