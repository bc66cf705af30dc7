import { expectRefusal, ports, read, simulate, wiring } from "./support.js";

test("keeps the signals' names and makes up the others", async () => {
  const { netlist, warnings } = await read({
    "2-bit.1.bench": `# used before it is defined
      INPUT(a)\nINPUT(clock)\nOUTPUT(y)\nOUTPUT(y)\nOUTPUT(a)
      y = nand(q, a, a)  # an input twice
      q = DFF(q_reg)
      q_reg = BUFF(loose)`,
  });
  expect(netlist.scopes[0].moduleName).toBe("top_2_bit_1");
  expect(ports(netlist)).toEqual([
    "input a=a",
    "input clock=clock",
    "input clock_1=clock_1",
    "output y=y",
    "output a_out=a",
  ]);
  expect(wiring(netlist, "y_gate")).toBe("SL_NAND3 A1=q A2=a A3=a Y=y");
  expect(wiring(netlist, "q_reg_1")).toBe("SL_DFF D=q_reg CK=clock_1 Q=q");
  expect(warnings).toEqual([expect.stringMatching(/nothing drives 1 signal.*loose/)]);
});

test("a circuit without flip-flops gets no clock", async () => {
  const text = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = XNOR(a, b)";
  const { netlist } = await read({ "c.bench": text });
  expect(ports(netlist)).toHaveLength(3);
  const rows = [0, 1, 2, 3].map((row) => ({ a: row >> 1, b: row & 1 }));
  expect(simulate(netlist, rows).map(({ y }) => y)).toEqual([1, 0, 0, 1]);
});

test("ABC's tables have their first input as the lowest bit of the index", async () => {
  const tables = [0x00, 0xff, 0xca, 0x96, 0x02, 0xaa, 0x80, 0x17];
  const lines = tables.map(
    (table) => `OUTPUT(y${table})\ny${table} = LUT 0x${table.toString(16)} ( a, b, c )`,
  );
  const { netlist } = await read({
    "c.bench": `INPUT(a)\nINPUT(b)\nINPUT(c)\n${lines.join("\n")}`,
  });
  const rows = Array.from({ length: 8 }, (_, row) => ({
    a: row & 1,
    b: (row >> 1) & 1,
    c: row >> 2,
  }));
  const results = simulate(netlist, rows);
  const tableOf = (name) =>
    results.reduce((table, result, row) => table | (result[name] << row), 0);
  expect(tables.map((table) => tableOf(`y${table}`))).toEqual(tables);
});

test("ABC's flip-flops and constants need no definitions", async () => {
  const text = "OUTPUT(q)\nq = DFFRSE( vdd, gnd, gnd, gnd, gnd )";
  const { netlist, warnings } = await read({ "c.bench": text });
  expect([simulate(netlist, [{}, {}]), warnings]).toEqual([[{ q: 0 }, { q: 1 }], []]);
});

test.each([
  ["INPUT(a)\ny = LUT 0x12 (a, a)", "unknown-gate", 2, /2-input/],
  ["INPUT(a)\ny = DFFRSE(a, a, gnd, gnd, gnd)", "unknown-gate", 2, /controls/],
  ["INPUT(a)\ny = AND(a, a", "bench-syntax", 2, /y = AND/],
  ["INPUT(a)\ny = AND(a a)", "bench-syntax", 2, /`y`/],
  ["INPUT(a)\ny = MAJ(a, a, a)", "unknown-gate", 2, /MAJ/],
  ["INPUT(a)\ny = NOT(a, a)", "unknown-gate", 2, /2-input/],
  ["INPUT(a)\n\na = NOT(a)", "multiple-drivers", 3, /line 1/],
  ["# nothing", "empty-design", 1, /no gates/],
])("refuses %j", (text, ...error) => expectRefusal(read({ "c.bench": text }), ...error));
