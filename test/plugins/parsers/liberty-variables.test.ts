import { read } from "./support.js";

const libraryOf = (text) =>
  read({ "c.lib": `library (l) {\n${text}\n}`, "d.bench": "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n" });

test.each([
  ["UNIT", 1.5],
  ['"UNIT"', 1.5],
  ["2*UNIT+1", 4],
  ["-(UNIT - WIDE) / 3 * 2", 3],
  ["1e1 - 2 - 3", 5],
  ["WIDE \\\n / 4 /* of a site */", 1.5],
])("the area %j is %d", async (formula, area) => {
  const { library, warnings } = await libraryOf(`UNIT=1.5; NAME = "text"
    WIDE = 4 * UNIT ;
    cell (first) { UNIT = 9; area : UNIT; }
    cell (second) { area : ${formula}; }`);
  expect([...library.cells.values()].map((cell) => cell.area)).toEqual([9, area]);
  expect(warnings).toEqual([]);
});

test("variables give numbers wherever they are used, and never replace a name", async () => {
  const { library } = await libraryOf(`A = 2; VDD = 1.8; VSS = 0; SLOW = 0.25; TOP = 1;
    capacitive_load_unit (A, pf); voltage_map (VDD, VDD); voltage_map (VSS, VSS);
    type (pair) { bit_from : TOP; bit_to : TOP - 1; }
    lu_table_template (t) { variable_1 : input_net_transition; index_1 ("SLOW, 2 * SLOW"); }
    cell (c) {
      pg_pin (VDD) { pg_type : primary_power; voltage_name : VDD; }
      bus (B) { bus_type : pair; direction : input; }
      pin (A) { direction : input; capacitance : A / 4; }
      pin (Y) { direction : output; function : A;
        timing () { related_pin : A; cell_rise (t) { values ("A, A + SLOW"); } } }
    }`);
  const pins = Object.fromEntries(library.cells.get("c").pins.map((pin) => [pin.name, pin]));
  expect(pins).toMatchObject({ VDD: { supply: "power" }, "B[1]": {}, A: { capacitancePf: 1 } });
  expect(JSON.stringify(pins.Y.function)).toContain('"A"');
  const [{ from, delay }] = library.timingOf("c").arcs;
  expect([from, delay[0].rows, delay[0].values]).toEqual(["A", [0.25, 0.5], [2, 2.25]]);
});

test("a formula that gives no number draws a warning", async () => {
  const { warnings } = await libraryOf("cell (c) { area : 2 * LATE; }\nLATE = 1;");
  expect(warnings).toEqual([expect.stringMatching(/c\.lib:2: .*`area : 2 \* LATE`/)]);
});
