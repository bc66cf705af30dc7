import { join } from "node:path";
import { InputFile } from "../../../core/engine/input-file.js";
import { instancePath } from "../../../core/model/names.js";
import { cellOf, FIRST_SIGNAL_NET, OPEN } from "../../../core/model/netlist.js";
import { portBits } from "../../../core/model/ports.js";
import { packagePath } from "../../../core/package-root.js";
import { netlistText } from "../../../plugins/exporters/write-netlist/verilog.js";
import { sdcText } from "../../../plugins/exporters/write-sdc/sdc.js";
import { dataPath, fileWith, folderWith, testWith } from "../../support/environment.js";
import { randomDesign as randomCircuit } from "../../support/random-design.js";
import { run, runSteps } from "../../support/run.js";
import { filesWith } from "../../support/small-design.js";
import { PERIODS, randomDesign } from "./designs.js";
import { textOf, tool } from "./support.js";

const example = (name) => packagePath("recipes", "designs", name);
const NANGATE = "pdk/nangate45/NangateOpenCellLibrary_typical.lib.gz";
const WRITERS = [{ use: "write-netlist" }, { use: "write-cell-models" }];

/** Which ports and pins are joined, whatever the nets are called. */
function connectionsOf(netlist) {
  const ends = portBits(netlist).map(({ reference, direction, net }) => [
    `${direction} ${reference}`,
    net,
  ]);
  netlist.instanceName.forEach((_, instance) => {
    const { name, pins, kind } = cellOf(netlist, instance);
    // A module that happens to be empty is read as a cell without logic.
    if (kind !== "logic") return;
    pins.forEach((pin, index) => {
      const net = netlist.pinNet[netlist.pinStart[instance] + index];
      ends.push([`${instancePath(netlist, instance)} ${name} ${pin.name}`, net]);
    });
  });
  const firstEnd = new Map();
  return ends
    .filter(([, net]) => net !== OPEN)
    .sort(([left], [right]) => (left < right ? -1 : 1))
    .map(([end, net]) => {
      if (!firstEnd.has(net)) firstEnd.set(net, net < FIRST_SIGNAL_NET ? net : end);
      return `${end}: ${firstEnd.get(net)}`;
    });
}

test("random hierarchies read back with the same connections", async () => {
  const functions = { XOR2: "A1 ^ A2", XNOR2: "!(A1 ^ A2)", NAND2: "!(A1 & A2)", OR2: "A1 | A2" };
  const cells = Object.entries(functions).map(
    ([
      name,
      text,
    ]) => `cell (SL_${name}) { pin (A1) { direction : input; } pin (A2) { direction : input; }
      pin (Y) { direction : output; function : "${text}"; } }`,
  );
  const library = fileWith("gates.lib", `library (gates) { ${cells.join("\n")} }`);
  for (let seed = 100; seed < 130; seed++) {
    const netlist = randomDesign(seed);
    const { artifacts } = await runSteps(
      [],
      [library, fileWith("netlist.v", textOf(netlistText(netlist)))],
    );
    expect(connectionsOf(artifacts.netlist)).toEqual(connectionsOf(netlist));
  }
});

for (const [check, name, files] of [
  [test, "shuttle", () => [example("loom.lib"), example("shuttle.v")]],
  [testWith("data"), "gcd", () => [NANGATE, "designs/nangate45/gcd/gcd.v"].map(dataPath)],
]) {
  check(`${name} reads back with the same connections, and is then written the same`, async () => {
    const [library, design] = files();
    const first = await runSteps(WRITERS, [library, design]);
    const second = await runSteps(WRITERS, [library, join(first.out, "netlist.v")]);
    expect(connectionsOf(second.artifacts.netlist)).toEqual(connectionsOf(first.artifacts.netlist));
    expect(second.read("netlist.v")).toBe(first.read("netlist.v"));
  });
}

testWith("yosys")(
  "Yosys proves the written example equal to its own reading of the inputs",
  async () => {
    const { out } = await runSteps(WRITERS, [example("loom.lib"), example("shuttle.v")]);
    const prepare = (name) =>
      `hierarchy -top shuttle; proc; flatten; opt_clean; async2sync; rename shuttle ${name}; design -stash ${name}`;
    const script = [
      `read_liberty ${example("loom.lib")}; read_verilog ${example("shuttle.v")}; ${prepare("gold")}`,
      `read_verilog cells.v netlist.v; ${prepare("gate")}`,
      "design -copy-from gold gold; design -copy-from gate gate",
      "equiv_make gold gate both; hierarchy -top both; equiv_struct; opt_merge; equiv_simple -short; equiv_induct -seq 1; equiv_status -assert",
    ];
    expect(tool("yosys", ["-q", "-p", script.join("; ")], out)).toMatchObject({ status: 0 });
  },
);

testWith("sta")(
  "OpenSTA reads test.sdc and times the scan ports as the tester drives them",
  async () => {
    const design = `module top (input \\clk[0] , input slow, input se, input [1:0] si, output so);
    lm_scanflop first (.CLK(\\clk[0] ), .DIN(si[0]), .SIN(si[1]), .SHIFT(se), .OUT(q));
    lm_scanflop last (.CLK(slow), .DIN(q), .SIN(q), .SHIFT(se), .OUT(so));
  endmodule`;
    const { artifacts, read } = await runSteps(WRITERS, [
      example("loom.lib"),
      fileWith("top.v", design),
    ]);
    const architecture = {
      protocol: {
        clocks: [
          { port: "\\clk[0]", idle: 0 },
          { port: "slow", idle: 1 },
        ],
        constants: new Map([["si[0]", 0]]),
        resets: new Map(),
        scanEnables: new Map([["se", 1]]),
      },
      cells: [{ parent: -1, scanIn: "si[1]" }, { parent: 0 }],
      outputs: [{ port: "so", cell: 1 }],
    };
    const folder = folderWith({
      "netlist.v": read("netlist.v"),
      "test.sdc": textOf(sdcText(artifacts.netlist, architecture, PERIODS)),
      "run.tcl": `read_liberty ${example("loom.lib")}; read_verilog netlist.v; link_design top
      read_sdc test.sdc; report_checks -format end -group_count 9; exit`,
    });
    const { output } = tool("sta", ["-no_splash", "run.tcl"], folder);
    expect(output).not.toMatch(/warning|error/i);
    const slacks = [...output.matchAll(/^(\S+) .* (\S+) \(MET\)/gm)].map(([, end, slack]) => [
      end,
      Math.round(slack),
    ]);
    // In at 0 ns, the first clock rises at 50, the second at 75, and the next strobe is at 140.
    expect(Object.fromEntries(slacks)).toEqual({ "first/SIN": 50, "last/SIN": 25, so: 65 });
  },
);

testWith("sta")("test.sdc names each port, whatever its name, to OpenSTA and to us", async () => {
  const names = String.raw`a"b a{b a}b a$b a[b a]b a/b a\b a*b a?b axb -ab a;b #a e\ {x} "q" *[\/`;
  const scalars = [...names.split(" "), "w[1]"].map((name) => `input \\${name} `);
  const design = `module top (${scalars}, input [1:0] w, input [1:0] \\v* , input [1:0] \\u[2] );
    lm_scanflop only (.CLK(axb));
  endmodule`;
  const files = [example("loom.lib"), fileWith("top.v", design)];
  const { netlist } = (await runSteps([], files)).artifacts;
  const ports = portBits(netlist).map(({ reference }) => reference);
  const protocol = {
    clocks: ports.map((port) => ({ port, idle: 0 })),
    constants: new Map(),
    resets: new Map(),
    scanEnables: new Map(),
  };
  const text = textOf(sdcText(netlist, { protocol, cells: [], outputs: [] }, PERIODS));
  const { artifacts, result } = await runSteps([], [...files, fileWith("test.sdc", text)]);
  expect(result.warnings).toEqual([]);
  expect(artifacts.constraints.clocks.flatMap((clock) => clock.ports)).toEqual(ports);

  const folder = folderWith({
    "test.sdc": text,
    "run.tcl": `read_liberty ${files[0]}; read_verilog ${files[1]}; link_design top
      proc create_clock {args} { puts "at [lsearch -all [all_inputs] [lindex $args end]]." }
      source test.sdc; exit`,
  });
  const { output } = tool("sta", ["-no_splash", "run.tcl"], folder);
  expect(output).not.toMatch(/warning|error/i);
  expect(output.match(/^at \d+\./gm)).toEqual(ports.map((_, index) => `at ${index}.`));
});

/** The words of each statement. A writer may reorder the `+` clauses, and wrap lines. */
function statementsOf(def) {
  const text = def
    .replace(/(^|\s)#.*/g, "")
    .replace(/\s+/g, " ")
    .replaceAll(" + UNPLACED", "");
  return text.split(";").map((statement) =>
    statement
      .split(" + ")
      .map((clause) => clause.trim())
      .sort()
      .join(" + "),
  );
}

for (const [check, name, files] of [
  [test, "shuttle", () => [example("loom.lib"), example("shuttle.def")]],
  [
    testWith("data"),
    "routed gcd",
    () => [NANGATE, "designs/nangate45/gcd_routed/gcd_routed.def.gz"].map(dataPath),
  ],
]) {
  check(`the DEF of ${name} keeps every statement`, async () => {
    const { read } = await runSteps([{ use: "write-def" }], files());
    expect(statementsOf(read("layout.def"))).toEqual(
      statementsOf(new InputFile(files()[1]).text()),
    );
  });
}

test.each([1, 2, 3, 4])("the DEF, SCANDEF and SDC of random circuit %i read back", async (seed) => {
  const { files, params } = randomCircuit(seed);
  const [library, design] = filesWith(files);
  const settings = { ...params, order: "wirelength", atpg: false, effort: "low" };
  const { out, artifacts: made } = await run("scan", [library, design], settings);
  const readBack = async (steps, ...names) =>
    (await runSteps(steps, [library, ...names.map((name) => join(out, name))])).artifacts;

  const flat = await readBack([], "layout.def");
  expect(connectionsOf(flat.netlist)).toEqual(connectionsOf(made.netlist));

  const all = ["netlist.v", "layout.def", "scan.def", "test.sdc"];
  const back = await readBack([{ use: "read-scandef" }], ...all);
  const placesOf = ({ layout }) =>
    layout.components.map(({ name, x, y, orientation }) => [name, x, y, orientation]);
  expect(placesOf(back)).toEqual(placesOf(made));

  const { cells, protocol } = made.architecture;
  const onChains = cells.map(({ instance }) => instancePath(made.netlist, instance));
  const listed = back.scanStubs
    .flatMap(({ start, runs, stop }) => [start, ...runs.flat(), stop])
    .flatMap((end) => (typeof end === "number" ? instancePath(back.netlist, end) : []));
  expect(listed).toEqual(expect.arrayContaining(onChains));

  const { clocks, constants } = back.constraints;
  expect(clocks.flatMap(({ ports }) => ports)).toEqual(protocol.clocks.map(({ port }) => port));
  expect([...constants]).toEqual(
    expect.arrayContaining([...protocol.constants, ...protocol.scanEnables]),
  );
});

testWith("klayout")("KLayout finds every component in layout.def", async () => {
  const { out, artifacts } = await runSteps(
    [{ use: "write-def" }],
    ["loom.lib", "shuttle.def"].map(example),
  );
  const script = `import pya
options = pya.LoadLayoutOptions()
options.lefdef_config.lef_files = [${JSON.stringify(example("loom.lef"))}]
layout = pya.Layout()
layout.read("layout.def", options)
print("CELLS", sum(each.cell.name.startswith("lm_") for each in layout.cell("shuttle").each_inst()))`;
  const { output } = tool("klayout", ["-b", "-r", fileWith("count.py", script)], out);
  expect(output).toContain(`CELLS ${artifacts.layout.components.length}\n`);
});
