/** Small layouts whose right answer is worked out by hand. A site is 300 by 2400 units. */
import { fileWith } from "../../support/environment.js";
import { disagreements, offSites, overlaps } from "./checker.js";
import { example, LOOM, placeEdited } from "./support.js";

const VERILOG = `module tiny(clock, d, q); input clock, d; output q; wire a, b;
  lm_inv left (.I(d), .O(a));
  lm_flop flop (.CLK(clock), .DIN(a), .OUT(b));
  lm_inv right (.I(b), .O(q));
endmodule`;
const ROUTE = "+ ROUTED wire1 ( 3000 1000 ) ( 3600 * )";

/** `left`, `flop` and `right` are 2, 16 and 2 sites wide, and stand at these sites of row 0. */
function tinyDef({ at = [0, 2, 18], rows = [20], cells = [], more = "", header = "", die = true }) {
  const rowLines = rows.map(
    (sites, row) =>
      `ROW r${row} loom_site 0 ${row * 2400} ${row % 2 ? "FS" : "N"} DO ${sites} BY 1 STEP 300 0 ;`,
  );
  const pin = (name, direction, y) =>
    `- ${name} + NET ${name} + DIRECTION ${direction} + LAYER wire3 ( -100 0 ) ( 100 500 ) + PLACED ( 0 ${y} ) E ;`;
  return `VERSION 5.8 ;\n${header}\nDESIGN tiny ;\nUNITS DISTANCE MICRONS 1000 ;
${die ? "DIEAREA ( 0 0 ) ( 30000 30000 ) ;" : ""}\n${rowLines.join("\n")}
COMPONENTS ${3 + cells.length} ;
- left lm_inv + PLACED ( ${at[0] * 300} 0 ) N ;
- flop lm_flop + PLACED ( ${at[1] * 300} 0 ) FN ;
- right lm_inv + PLACED ( ${at[2] * 300} 0 ) N ;
${cells.join("\n")}\nEND COMPONENTS
PINS 3 ;\n${pin("clock", "INPUT", 1200)}\n${pin("d", "INPUT", 1800)}\n${pin("q", "OUTPUT", 2400)}\nEND PINS
${more}
NETS 5 ;
- clock ( PIN clock ) ( flop CLK ) ${ROUTE} ;
- d ( PIN d ) ( left I ) ${ROUTE} ;
- a ( left O ) ( flop DIN ) ${ROUTE} ;
- b ( flop OUT ) ( right I ) ${ROUTE} ;
- q ( right O ) ( PIN q ) ${ROUTE} ;
END NETS\nEND DESIGN\n`;
}

function place(shape, edit, { library = LOOM, options } = {}) {
  const files = [...library, fileWith("tiny.v", VERILOG), fileWith("tiny.def", tinyDef(shape))];
  return placeEdited(files, edit, { options });
}

/** Widens `flop` from 16 sites to 21. */
function widen({ editor, wire }) {
  const [CLK, DIN, OUT] = ["CLK", "DIN", "OUT"].map((pin) => editor.netOf(1, pin));
  editor.replaceCell(1, ...wire("lm_scanflop", { CLK, DIN, OUT }));
}

/** Puts a buffer of 3 sites between `flop` and `right`. */
function addBuffer({ editor, wire }) {
  const net = editor.addNet("buffered");
  editor.addInstance("buffer", ...wire("lm_buf1", { I: editor.netOf(1, "OUT"), O: net }));
  editor.connect(2, "I", net);
}

const siteOf = (def, name) => [def.cells.get(name).x / 300, def.cells.get(name).y / 2400];
const routed = (def) => [...def.nets].filter(([, { route }]) => route).map(([name]) => name);
const fillers = (from, to) =>
  Array.from({ length: to - from }, (_, index) => from + index).map(
    (site) => `- fill${site} lm_fill + PLACED ( ${site * 300} 0 ) N ;`,
  );

test("an unedited netlist leaves the layout as it is", async () => {
  const { def, old, warnings } = await place({}, () => {});
  expect(def).toEqual(old);
  expect(warnings).toEqual([]);
});

test.each([
  { name: "grows to the right", shape: { at: [0, 2, 23], rows: [25] }, expected: [2, 0] },
  { name: "grows both ways", shape: { at: [0, 5, 23], rows: [25] }, expected: [2, 0] },
  { name: "takes the nearest gap", shape: { rows: [20, 20, 30, 30] }, expected: [2, 2] },
  {
    name: "keeps off a placement blockage",
    shape: {
      rows: [20, 40],
      more: "BLOCKAGES 1 ;\n- PLACEMENT RECT ( 0 2400 ) ( 1300 4800 ) ;\nEND BLOCKAGES",
    },
    expected: [5, 1],
  },
  {
    name: "keeps off a halo and a fixed filler",
    shape: { rows: [20, 40], cells: ["- tap lm_fill + FIXED ( 900 2400 ) FS + HALO 0 0 600 0 ;"] },
    expected: [6, 1],
  },
  { name: "needs no rows", shape: { rows: [] }, expected: [2, 1] },
  { name: "needs neither rows nor a die", shape: { rows: [], die: false }, expected: [2, 1] },
])("a widened cell $name", async ({ shape, expected }) => {
  const { def, old, metrics, netlist } = await place(shape, widen);
  expect(siteOf(def, "flop")).toEqual(expected);
  expect(def.cells.get("flop").orientation).toBe(expected[1] % 2 ? "S" : "FN");
  for (const name of ["left", "right"]) expect(def.cells.get(name)).toEqual(old.cells.get(name));
  expect(routed(def)).toEqual(["d", "q"]);
  expect(metrics).toMatchObject({ widenedCells: 1, shiftedCells: 0, removedRoutes: 3 });
  expect(disagreements(def, netlist)).toEqual([]);
});

test("only the covered fillers go, and their supply connections with them", async () => {
  const listed = ["left", "flop", "right", "fill19", "fill23"];
  const supply = (name, use) =>
    `- ${name} ${listed.map((cell) => `( ${cell} ${name} )`).join(" ")} + USE ${use}
       + ROUTED wire1 300 ( 0 0 ) ( 9000 0 ) ;`;
  const more = `SPECIALNETS 2 ;\n${supply("VDD", "POWER")}\n- VSS ( * VSS ) + USE GROUND ;\nEND SPECIALNETS`;
  const shape = { at: [0, 2, 24], rows: [26, 26], cells: fillers(18, 24), more };
  const { def, old, metrics } = await place(shape, (tools) => [widen(tools), addBuffer(tools)]);
  expect([...def.cells.keys()]).toEqual(["left", "flop", "right", "fill23", "buffer"]);
  expect(metrics.removedFillers).toBe(5);
  expect(def.specialNets.get("VDD")).toEqual({
    pins: ["left VDD", "flop VDD", "right VDD", "fill23 VDD", "buffer VDD"],
    route: old.specialNets.get("VDD").route,
  });
  expect(def.specialNets.get("VSS").pins).toEqual(["* VSS"]);
});

test("no group, blockage or pin property names a filler that is gone", async () => {
  const more = `PINPROPERTIES 2 ;\n- fill18 VDD + PROPERTY note "a ; b" ;\n- fill23 VDD + PROPERTY note "c" ;\nEND PINPROPERTIES
BLOCKAGES 2 ;\n- LAYER wire1 + COMPONENT fill19 RECT ( 0 0 ) ( 9 9 ) ;\n- LAYER wire2 RECT ( 0 0 ) ( 9 9 ) ;\nEND BLOCKAGES
GROUPS 2 ;\n- fill18 fill19 flop # with fill20\n fill23 fill2* fill20 + REGION fill21 ;\n- rest fill22 ;\nEND GROUPS`;
  const { text } = await place({ at: [0, 2, 24], rows: [26], cells: fillers(18, 24), more }, widen);
  expect(text.replace(/\s+/g, " ")).toContain(
    'PINPROPERTIES 1 ; - fill23 VDD + PROPERTY note "c" ; END PINPROPERTIES ' +
      "BLOCKAGES 1 ; - LAYER wire2 RECT ( 0 0 ) ( 9 9 ) ; END BLOCKAGES " +
      "GROUPS 2 ; - fill18 flop # with fill20 fill23 fill2* + REGION fill21 ; - rest ; END GROUPS",
  );
});

test("neighbours are shifted when no gap is wide enough, and lose their routes", async () => {
  const { def, metrics, warnings } = await place({ at: [0, 2, 19], rows: [25] }, widen);
  expect(["left", "flop", "right"].map((name) => siteOf(def, name)[0])).toEqual([0, 2, 23]);
  expect(metrics.shiftedCells).toBe(1);
  expect(warnings.join()).toContain("Shifted 1 unchanged cell");
  expect(routed(def)).toEqual(["d"]);
});

test("small cells change rows when no row has enough free sites", async () => {
  const { def, metrics } = await place({ rows: [21, 10] }, widen);
  expect(siteOf(def, "flop")).toEqual([0, 0]);
  expect(["left", "right"].map((name) => siteOf(def, name))).toEqual([
    [0, 1],
    [8, 1],
  ]);
  expect([overlaps(def), offSites(def, def.cells.values())]).toEqual([[], []]);
  expect(metrics).toMatchObject({ shiftedCells: 2, unplacedCells: 0, removedRoutes: 5 });
});

test("`reach` decides between a far gap and a shift", async () => {
  const shape = { at: [0, 2, 19], rows: [25, 1, 1, 30] };
  expect(siteOf((await place(shape, widen, { options: { reach: 3 } })).def, "flop")).toEqual([
    2, 3,
  ]);
  expect(siteOf((await place(shape, widen, { options: { reach: 2 } })).def, "flop")).toEqual([
    2, 0,
  ]);
});

test("a cell with no room stays unplaced and connected", async () => {
  const { def, text, warnings, netlist } = await place({}, addBuffer);
  expect(text).toContain("buffer lm_buf1 + UNPLACED");
  expect(warnings.join()).toMatch(/no room for 1 cell.*buffer/);
  expect(disagreements(def, netlist)).toEqual([]);
  expect(routed(def)).toEqual(["clock", "d", "a", "q"]);
});

test("without LEF a new cell lies among its neighbours", async () => {
  const { def, warnings } = await place({}, addBuffer, { library: [example("loom.lib")] });
  // Halfway between the origins of `flop` and `right`.
  expect(siteOf(def, "buffer")).toEqual([10, 0]);
  expect(warnings.join()).toContain("not legalised");
});

test("a run of new cells follows the one that has an old neighbour", async () => {
  const { def } = await place({ at: [70, 72, 88], rows: [90, 90, 90] }, ({ editor, wire }) => {
    const nets = [editor.addNet("n0"), editor.addNet("n1"), editor.netOf(1, "OUT")];
    editor.addInstance("far", ...wire("lm_inv", { I: nets[1], O: nets[0] }));
    editor.addInstance("near", ...wire("lm_inv", { I: nets[2], O: nets[1] }));
  });
  for (const name of ["near", "far"]) expect(Math.abs(siteOf(def, name)[0] - 80)).toBeLessThan(5);
  expect([overlaps(def), offSites(def, def.cells.values())]).toEqual([[], []]);
});

test("new ports get free spots and the shape of their neighbours", async () => {
  const { def, netlist } = await place({ rows: [20] }, ({ editor }) => {
    editor.addPort("copy", "output", editor.netOf(0, "I"));
    editor.addPort("again", "output", editor.netOf(0, "I"));
  });
  for (const name of ["copy", "again"]) {
    expect(def.pins.get(name)).toMatchObject({ net: "d" });
    expect(def.pins.get(name).statement).toContain("DIRECTION OUTPUT");
  }
  const pins = [...def.pins.values()];
  expect(new Set(pins.map(({ x, y }) => `${x} ${y}`)).size).toBe(5);
  const added = pins.slice(3).filter(({ x }) => x === 0);
  expect(added).not.toEqual([]);
  for (const { statement, y } of added) {
    expect(statement).toContain("LAYER wire3 ( 0 -100 ) ( 500 100 )");
    expect(y).toBeLessThan(4000);
  }
  expect(disagreements(def, netlist)).toEqual([]);
});

test("a port that moves to another net takes its name along", async () => {
  const { def, netlist } = await place({ rows: [30] }, ({ editor, wire }) => {
    const [before, after] = [editor.netOf(2, "O"), editor.addNet("q_muxed")];
    editor.movePort("q", undefined, after);
    editor.addInstance("mux", ...wire("lm_mux2", { I0: before, I1: 0, SEL: 1, O: after }));
  });
  expect(def.nets.get("q_functional").pins).toEqual(["right O", "mux I0"]);
  expect(def.nets.get("zero_").pins).toEqual(["mux I1"]);
  expect(def.pins.get("q").net).toBe("q_muxed");
  expect(disagreements(def, netlist)).toEqual([]);
});

test("names follow the DEF's divider and brackets", async () => {
  const header = 'DIVIDERCHAR "|" ;\nBUSBITCHARS "<>" ;';
  const { def } = await place({ rows: [30], header }, ({ editor, wire }) => {
    const scope = editor.addScope({ parent: 0, instanceName: "unit|0", moduleName: "unit" });
    const net = editor.addNet("bus", scope, 3);
    editor.addInstance("gate<1>", ...wire("lm_inv", { I: editor.netOf(0, "I"), O: net }), scope);
  });
  expect(def.nets.get("unit\\|0|bus<3>").pins).toEqual(["unit\\|0|gate\\<1\\> O"]);
});

test("scan wire runs from port to pin to port", async () => {
  const { default: plugin } = await import("../../../plugins/placers/place-changes/index.js");
  const { artifacts } = await place({}, () => {});
  const stage = { instance: 1, state: 0, parent: -1, scanIn: "d", inPin: "DIN", outPin: "OUT" };
  const all = { ...artifacts, architecture: { cells: [stage], outputs: [{ cell: 0, port: "q" }] } };
  const metrics = {};
  const read = (name) => all[name];
  plugin.run(
    {
      get: read,
      find: read,

      metrics: (values) => Object.assign(metrics, values),
    },
    { reach: 1 },
  );
  // The flip-flop is mirrored: DIN lies at (5.25, 1.2) and OUT at (0.75, 1.2).
  expect(metrics.scanWireUm).toBeCloseTo(5.25 + 0.6 + 0.75 + 1.2);
});
