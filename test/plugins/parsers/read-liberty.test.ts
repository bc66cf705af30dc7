import { variablesOf } from "../../../core/model/expression.js";
import { testWith } from "../../support/environment.js";
import { expectRefusal, liberty, publicFiles, read, readPaths, truthTable } from "./support.js";

const { input, output } = liberty;
const pin = (cell, name) => cell.pins.find((each) => each.name === name);

async function cellWith(body, head = "") {
  const { library } = await read({ "a.lib": `library (l) { ${head} cell (X) { ${body} } }` });
  return library.cells.get("X");
}

test.each([
  ["A B + C", "01010111"],
  ["A*B|C", "01010111"],
  ["(A&B)'", "11111100"],
  ["A' B", "00110000"],
  ["!A+!(B)C", "11110100"],
  ["A B^C", "00000110"],
  ["A^B+C", "01111101"],
  ["A + \\\n 0", "00001111"],
])("the function %j", async (text, table) => {
  const cell = await cellWith(input("A", "B", "C") + output("Y", text));
  expect(truthTable(pin(cell, "Y").function, ["A", "B", "C"])).toBe(table);
});

test("reads loose syntax, and skips tables with braces in their strings and comments", async () => {
  const cell = await cellWith(
    `area : 2.5 /* no semicolon */
     dont_use : "true" // a comment
     pin ("A") { direction : "input" ; capacitance : 3; timing () { when : "}"; /* } */ t (x) { } } }
     pin (Y) { direction : output; function : ! A ; }`,
    "capacitive_load_unit (1, ff); vil : 0.3 * VDD;",
  );
  expect(cell).toMatchObject({ kind: "logic", area: 2.5, dontUse: true });
  expect(pin(cell, "A").capacitancePf).toBeCloseTo(0.003);
  expect(truthTable(pin(cell, "Y").function, ["A"])).toBe("10");
});

test("replaces output and internal pins by their functions", async () => {
  const cell = await cellWith(`${input("A", "B")} ${output("N", "!Y")} ${output("Y", "M")}
    pin (M) { direction : internal; function : "A B"; }`);
  expect(cell.pins.map(({ name }) => name)).toEqual(["A", "B", "N", "Y"]);
  expect(truthTable(pin(cell, "N").function, ["A", "B"])).toBe("1110");
});

test("reads set with reset, an inverted output, and scan roles of both kinds", async () => {
  const cell = await cellWith(`${input("D", "C", "R", "S", "T")} ${output("QN", "P2")}
    pin (I) { direction : input; nextstate_type : scan_in; }
    ff (P1, P2) { clocked_on : "!C"; next_state : "T D + T' I"; clear : "R'"; preset : "S";
      clear_preset_var1 : H; clear_preset_var2 : X; }
    test_cell () {
      ff (P1, P2) { clocked_on : "!C"; next_state : "D"; }
      pin (T) { signal_type : test_scan_enable_inverted; }
      pin (QN) { signal_type : test_scan_out_inverted; }
    }`);
  expect(cell.states).toHaveLength(1);
  expect(cell.states[0]).toMatchObject({
    invertedName: "P2",
    whenBoth: { state: 1, inverted: undefined },
  });
  expect(truthTable(cell.states[0].clock, ["C"])).toBe("10");
  expect(["I", "T", "QN", "D"].map((name) => pin(cell, name).scanRole)).toEqual([
    "scan-in",
    "scan-enable",
    "scan-out",
    undefined,
  ]);
});

test.each([
  [
    "bundles",
    `bundle (D) { members (D0, D1); direction : input; }
     bundle (Q) { members (Q0, Q1); direction : output; function : "IQ"; }
     ff_bank (IQ, IQN, 2) { clocked_on : C; next_state : "D"; }`,
    { Q0: "D0", Q1: "D1" },
  ],
  [
    "buses",
    `type (two) { bit_width : 2; downto : true; }
     bus (D) { bus_type : two; pin (D[1:0]) { direction : input; } }
     bus (Q) { bus_type : two; direction : output;
       pin (Q[0]) { function : "IQ[0]"; } pin (Q[1]) { function : "IQ"; } }
     latch_bank (IQ, IQN, 2) { enable : C; data_in : "D"; }`,
    { "Q[0]": "D[0]", "Q[1]": "D[1]" },
  ],
  [
    "several groups",
    `${input("D0", "D1")} ${output("Q0", "U")} ${output("Q1", "V")}
     ff (U, UN) { clocked_on : C; next_state : D0; } ff (V, VN) { clocked_on : C; next_state : D1; }`,
    { Q0: "D0", Q1: "D1" },
  ],
])("keeps the bits of a multi-bit cell apart: %s", async (_, body, loads) => {
  const cell = await cellWith(input("C") + body);
  expect(cell.states).toHaveLength(2);
  for (const [name, data] of Object.entries(loads)) {
    const state = cell.states.find((each) => each.name === pin(cell, name).function.name);
    expect(variablesOf(state.next)).toEqual([data]);
  }
});

const GATE_PINS = `clock_gating_integrated_cell : latch_posedge_precontrol;
  pin (C) { direction : input; clock_gate_clock_pin : true; }
  pin (E) { direction : input; clock_gate_enable_pin : true; }
  pin (T) { direction : input; clock_gate_test_pin : true; }`;

test.each([
  [
    "a statetable",
    `statetable ("C E T", "M") { table : "L L L : - : L, L - - : - : H, H - - : - : N"; }
     pin (M) { direction : internal; internal_node : M; }
     pin (G) { direction : output; state_function : "C * M"; }`,
  ],
  ["a latch", `latch (M, MN) { enable : "!C"; data_in : "E + T"; } ${output("G", "M C")}`],
  ["its style alone", "pin (G) { direction : output; clock_gate_out_pin : true; }"],
])("models a clock gate from %s", async (_, body) => {
  const cell = await cellWith(GATE_PINS + body);
  const [latch] = cell.states;
  expect(cell.clockGate).toEqual({ enablePin: "E", testPin: "T" });
  expect([latch.kind, truthTable(latch.clock, ["C"]), truthTable(latch.next, ["E", "T"])]).toEqual([
    "latch",
    "10",
    "0111",
  ]);
  expect(truthTable(pin(cell, "G").function, ["C", latch.name])).toBe("0001");
});

test("a statetable with Q and its inverse is one flip-flop", async () => {
  const cell = await cellWith(`${input("D", "C", "R", "S")}
    statetable ("D C R S", "X Y") { table : "- - L L : - - : L L, - - L H : - - : L H, \\
      - - H L : - - : H L, H/L F H H : - - : H/L L/H, - ~F H H : - - : N N"; }
    pin (Q) { direction : output; internal_node : X; }
    pin (QN) { direction : output; internal_node : Y; }`);
  expect(cell.states).toHaveLength(1);
  const [{ kind, clock, next, clear, preset, whenBoth, invertedName }] = cell.states;
  expect([kind, whenBoth]).toEqual(["flip-flop", { state: 0, inverted: 0 }]);
  const tables = [
    truthTable(clock, ["C"]),
    truthTable(next, ["D"]),
    truthTable(clear, ["R"]),
    truthTable(preset, ["S"]),
  ];
  expect(tables).toEqual(["10", "01", "10", "10"]);
  expect(pin(cell, "QN").function.name).toBe(invertedName);
});

test("`input_map` gives the shift order within a multi-bit scan cell", async () => {
  const cell = await cellWith(`${input("D0", "D1", "C", "SE", "SI")}
    statetable ("D C SE SI", "Q") {
      table : "H/L R L - : - : H/L, - R H H/L : - : H/L, - ~R - - : - : N"; }
    pin (Q0) { direction : output; internal_node : Q; input_map : "D0 C SE SI"; }
    pin (Q1) { direction : output; internal_node : Q; input_map : "D1 C SE Q0"; }`);
  const [first, second] = cell.states;
  expect(truthTable(first.next, ["SE", "D0", "SI"])).toBe("00110101");
  expect(truthTable(second.next, ["SE", "D1", first.name])).toBe("00110101");
});

test.each([
  ["a loop", output("Y", "Z") + output("Z", "Y"), /depends on itself/],
  ["an unknown name", output("Y", "A & B"), /`B`/],
  [
    "an unknown output",
    "pin (Y) { direction : output; function : A; x_function : C; }",
    /x_function/,
  ],
  ["a broken function", output("Y", "A &"), /cannot be read/],
  [
    "two clocks",
    `ff (S, N) { clocked_on : A; clocked_on_also : C; next_state : A; } ${output("Y", "S")}`,
    /second clock/,
  ],
  [
    "both edges",
    `statetable ("A C", "S") { table : "H/L R : - : H/L, H/L F : - : H/L, - - : - : N"; }
     pin (Y) { direction : output; internal_node : S; }`,
    /more than one clock edge/,
  ],
  [
    "a hidden shift order",
    `pin (I) { direction : input; nextstate_type : scan_in; }
     bundle (Q) { members (Q0, Q1); direction : output; function : S; }
     ff_bank (S, N, 2) { clocked_on : C; next_state : "A I"; }`,
    /order/,
  ],
])("marks a cell with %s, and reads on", async (_, body, reason) => {
  expect((await cellWith(input("A", "C") + body)).unsupported).toMatch(reason);
});

test("tells physical cells, black boxes and supplies", async () => {
  const diode = await cellWith(
    `${input("A")} pg_pin (P) { pg_type : primary_power; } pg_pin (W) { pg_type : nwell; voltage_name : low; }`,
    "voltage_map (low, 0);",
  );
  expect([diode.kind, ...diode.pins.map(({ supply }) => supply)]).toEqual([
    "physical",
    undefined,
    "power",
    "ground",
  ]);
  expect((await cellWith("memory () { } pin (Q) { direction : output; }")).kind).toBe("black-box");
});

test("a macro keeps its three-state outputs, whatever it stores", async () => {
  const cell = await cellWith(`${input("OE")} ff (S, N) { }
    pin (Q) { direction : output; three_state : "!OE"; }`);
  expect([cell.kind, cell.unsupported]).toEqual(["black-box", undefined]);
  expect(truthTable(pin(cell, "Q").threeState, ["OE"])).toBe("10");
});

test("merges files, and says when they disagree", async () => {
  const cell = (name, logic) => `cell (${name}) { ${input("A")} ${output("Y", logic)} }`;
  const { library, warnings } = await read({
    "a.lib": `library (a) { ${cell("X", "A")} ${cell("Y", "A")} }`,
    "b.lib": `library (b) { ${cell("X", "!A")} ${cell("Y", "A")} ${cell("Z", "A")} }`,
  });
  expect([...library.cells.keys()]).toEqual(["X", "Y", "Z"]);
  expect(warnings).toEqual([expect.stringMatching(/b\.lib.*1 cell.*: X\./)]);
  expect((await read({})).library.cells.size).toBe(0);
});

test.each([
  ["library (l) {\ncell (X) {\narea : 1;", 2, /ends inside `cell \(X\)`/],
  ["library (l) {\n\ntiming () { {", 3, /ends inside/],
  ['library (l) {\na : "open', 2, /string/],
  ["library (l) {\n/* open", 2, /comment/],
  ["library (l) {\ninclude_file (more.lib); }", 2, /include_file/],
  ["library (l) {" + "cell (a) {".repeat(100), 1, /nest/],
  ["library (l) { }\n\ncell (X) { }", 3, /closes before the cell `X`/],
  ["", 1, /no `library`/],
])("refuses broken file %#", (text, ...error) =>
  expectRefusal(read({ "a.lib": text }), "liberty-syntax", ...error),
);

testWith("data")("models every cell of the public libraries", async () => {
  for (const [name, count, gates] of [
    ["nangate45", 135, 8],
    ["sky130hd", 428, 6],
  ]) {
    const { library } = await readPaths(publicFiles(`pdk/${name}`, /\.lib/));
    const cells = [...library.cells.values()];
    expect(cells).toHaveLength(count);
    expect(cells.filter((cell) => cell.unsupported)).toEqual([]);
    expect(cells.filter((cell) => cell.clockGate && cell.states.length === 1)).toHaveLength(gates);
  }
});
