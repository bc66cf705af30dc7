import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import { BENCH, SDC, VERILOG } from "./samples.js";
import { expectRefusal, LIBRARY, read } from "./support.js";

const constrain = (sdc, library = LIBRARY) =>
  read({ "d.sdc": sdc, "d.v": VERILOG, "c.lib": library });

test("reads clocks, constants and delays", async () => {
  const { constraints, warnings } = await constrain(SDC);
  expect(warnings).toEqual([]);
  expect(constraints).toEqual({
    script: expect.stringContaining("create_clock -name main"),
    exceptions: [],
    clocks: [
      { name: "main", ports: ["clk"], pins: [], periodNs: 10, riseNs: 1, fallNs: 6 },
      {
        name: "half",
        ports: [],
        pins: [{ instance: 0, pin: "Q" }],
        periodNs: 20,
        riseNs: 1,
        fallNs: 11,
        master: "main",
      },
    ],
    constants: new Map([["\\k[0]", 1]]),
    inputDelays: ["a[1]", "a[0]"].map((port) => ({ port, clock: "main", delayNs: 10 })),
    outputDelays: [{ port: "y", clock: "main", delayNs: 2 }],
  });
});

test.each([
  ["7 / 2", 3],
  ["7 / 2.0", 3.5],
  ["double(7) / 2", 3.5],
  ["-7 % 4 + 2 * 3 ** 2", 19],
  ["{[llength {a b}] == 2 && ![info exists nothing] ? max(1, 1e1) : $nothing}", 10],
])("expr %s is %d", async (text, periodNs) => {
  const { constraints } = await constrain(`create_clock -period [expr ${text}] clk`);
  expect(constraints.clocks).toMatchObject([{ name: "clk", periodNs }]);
});

test.each([
  ["[get_ports a[0]]", ["a[0]"]],
  ["[get_ports a\\[*\\]]", ["a[1]", "a[0]"]],
  ["[get_ports {a k\\[0\\]}]", ["a[1]", "a[0]", "\\k[0]"]],
  ["[all_inputs -no_clocks]", ["a[1]", "a[0]", "\\k[0]"]],
  ["[remove_from_collection [all_inputs] [get_ports {a clk}]]", ["\\k[0]"]],
  ["[lsearch -inline -all -not -exact [all_inputs] [get_ports clk]]", ["a[1]", "a[0]", "\\k[0]"]],
  ["[lreplace [all_inputs] 0 [lsearch [all_inputs] [get_port a[0]]]]", ["\\k[0]", "clk"]],
])("%s names %j", async (list, names) => {
  const { constraints } = await constrain(`create_clock -per 1 clk; set_input_delay 1 ${list}`);
  expect(constraints.inputDelays.map(({ port }) => port)).toEqual(names);
});

test("a later command replaces an earlier one unless it adds", async () => {
  const { constraints } = await constrain(`create_clock -name old -period 1 clk
    create_clock -name new -period 2 clk; create_clock -name more -period 3 -add clk
    set_input_delay 5 a[0]; set_input_delay 2 a[0]; set_input_delay -min 9 a[0]
    set_input_delay 5 a[1]; set_input_delay -add_delay -2 a[1]`);
  expect(constraints.clocks.map(({ name }) => name)).toEqual(["new", "more"]);
  expect(constraints.inputDelays.map(({ delayNs }) => delayNs)).toEqual([2, 5]);
});

test("times are in the library's unit until the file sets its own", async () => {
  const { constraints } = await constrain(
    "create_clock -name a -period 500; set_units -time 10ns; create_clock -name b -period 2",
    LIBRARY.replace("{", '{ time_unit : "1ps";'),
  );
  expect(constraints.clocks.map(({ periodNs }) => periodNs)).toEqual([0.5, 20]);
});

test("leaves loops and the file where Tcl would, and updates variables", async () => {
  const { constraints, warnings } = await constrain(`set p 1
    foreach name {a skip b stop c} {
      if {$name eq "skip"} continue
      if {$name eq "stop"} { break }
      incr p 2; append name _clock
      create_clock -name $name -period $p
    }
    unset p
    if {![info exists p]} return
    create_clock -name late -period 9`);
  expect(warnings).toEqual([]);
  expect(constraints.clocks).toMatchObject([
    { name: "a_clock", periodNs: 3 },
    { name: "b_clock", periodNs: 5 },
  ]);
});

test("runs no program, uses nothing from a skipped command, and names each such line", async () => {
  const marker = join(folderWith(), "marker");
  const { constraints, warnings } = await constrain(`set p 1
    set p $::env(PATH)
    create_clock -period $p clk
    exec touch ${marker}
    set_case_analysis [exec touch ${marker}] clk
    set_case_analysis 0 [get_ports gone]
    if {![info exists p]} { create_clock -period 5 clk }
    set_load 1 y; set_load 2 y`);
  expect([constraints.clocks, constraints.constants.size]).toEqual([[], 0]);
  expect(existsSync(marker)).toBe(false);
  expect(warnings).toEqual([
    expect.stringMatching(
      /line 2: set .*env\(PATH\).*line 3: create_clock.*4: exec.*5: set_case.*`gone`.*line 7: if/,
    ),
    expect.stringContaining("not used: set_load (2 times)"),
    expect.stringContaining("To give it PATH, use `--set sdcEnvironment="),
  ]);
});

test.each([
  ["set_case_analysys 0 clk", /line 1: set_case_analysys/],
  ["catch { set_case_analysis 0 $none }", /set_case_analysis .*`\$none` is not set/],
  ["if {[catch { set_test_hold 1 clk }]} {}", /`set_test_hold` is not known/],
  ["catch { source none.sdc }", /cannot find none.sdc/],
  ["source $::env(FLOW)/clocks.sdc", /line 1: source/],
  ["proc hold {} {\n\n  set_case_analysis rise clk\n}\nhold", /line 3: .*`rise` is no level/],
  ["switch a {\n b {}\n a {\n  set_logic_one y }}", /line 4: .*`y`, which is not an input/],
  ["set_case_analysis 1 u/g/A", /cannot hold `u\/g\/A`/],
  ["set_case_analysis 1 [get_ports -filter {colour == red}]", /property `colour`/],
  ["foreach p [get_ports -filter {name == b}] { set_logic_one $p }", /no port passes the filter/],
  ["proc level {} { guess; return 1 }\nset_case_analysis [level] clk", /line 2: .*`guess`/],
  ["set_input_delay 1 gone\n".repeat(30) + "set_logic_one gone", /of line 31: set_logic_one/],
])("%j is not skipped in silence", async (text, warning) => {
  const { constraints, warnings } = await constrain(text);
  expect(constraints.constants.size).toBe(0);
  expect(warnings[0]).toMatch(warning);
});

test.each([
  ['get_ports -filter "direction == input" a*', "a[1] a[0]"],
  ["get_ports * -filter {@port_direction==out || (name =~ c* && !(name == a))}", "clk y"],
  ["filter_collection [all_inputs] {name !~ a* and full_name != clk}", "k[0]"],
  ["get_ports -regexp -nocase {A\\[\\d\\]|Y}", "a[1] a[0] y"],
  ["get_ports -of_objects [get_nets z]", "y"],
  ['set i 0; get_ports "a[$i] a[[incr i]]"', "a[0] a[1]"],
  ["get_nets {n u/o}", "n[1] n[0] u/o"],
  ["get_nets -of_objects [get_pins out/A]", "n[1]"],
  ["get_cells *", "u r[0] out"],
  ["get_cells -hier -filter {ref_name == NAND}", "u/g"],
  ["get_cells -of_objects [get_nets clk]", "r[0]"],
  ["get_pins -of_objects [all_registers] -filter {direction == output}", "r[0]/Q"],
  ["get_pins u/i", "u/i[1] u/i[0]"],
  ["get_pins */Y", "out/Y"],
  ["get_pins -hierarchical g/Y", "u/g/Y"],
  ["index_collection [all_inputs] end", "clk"],
  [
    "append_to_collection found [get_ports y]; append_to_collection -unique found {y a}",
    "y a[1] a[0]",
  ],
])("%s finds %s", async (query, names) => {
  const { constraints, warnings } = await constrain(
    `foreach_in_collection each [${query}] { create_clock -period 1 -name [get_full_name $each] }`,
  );
  expect(warnings).toEqual([]);
  expect(constraints.clocks.map(({ name }) => name).join(" ")).toBe(names);
});

test("a constraint on a net or a module's pin goes to what drives it", async () => {
  const { constraints, warnings } =
    await constrain(`set_propagated_clock [create_clock -period 4 [get_nets clk]]
    create_generated_clock -name slow -source clk -edges {1 3 5} -edge_shift {1 1 1} [get_nets n[1]]
    create_clock -name made -period [expr 2 * [get_property [get_clocks slow] period]] u/o
    set_case_analysis 1 [get_pins u/i]; set_logic_zero a[0]; unset_case_analysis a[1]`);
  expect(warnings).toEqual([expect.stringContaining("not used: set_propagated_clock.")]);
  expect(constraints.clocks).toMatchObject([
    { name: "clk", ports: ["clk"] },
    { name: "slow", pins: [{ pin: "Q" }], periodNs: 8, riseNs: 1, fallNs: 5 },
    { name: "made", pins: [{ pin: "Y" }], periodNs: 16 },
  ]);
  expect(Object.fromEntries(constraints.constants)).toEqual({ "\\k[0]": 1, "a[0]": 0 });
});

test("follows `source`, and takes definitions and the environment from elsewhere", async () => {
  const files = {
    "a.sdc": "source _parts/clock.tcl\nhold 1 {*}[get_ports a]",
    "z.sdc": "proc hold {level args} {\n  set_case_analysis $level $args\n}\nset scale 2",
    "_parts/clock.tcl": `source [file join [file dirname [info script]] period.tcl]
      create_clock -period $period clk; unheard_of; return; create_clock -period 1 clk`,
    "_parts/period.tcl": "set period [expr {$scale * $::env(PERIOD)}]",
  };
  const { constraints, warnings } = await read(
    { ...files, "d.v": VERILOG, "c.lib": LIBRARY },
    { sdcEnvironment: "PERIOD=3.5" },
  );
  expect(constraints.clocks).toMatchObject([{ periodNs: 7 }]);
  expect([...constraints.constants.keys()]).toEqual(["a[1]", "a[0]"]);
  expect(warnings).toEqual([expect.stringMatching(/clock\.tcl: .*line 2: unheard_of/)]);
});

test("the cache sees a sourced file appear and change", async () => {
  const folder = folderWith({
    "d.bench": BENCH,
    "d.sdc": "if {[file exists local.tcl]} { source local.tcl }",
  });
  const files = ["d.bench", "d.sdc"].map((name) => join(folder, name));
  const settings = { cache: join(folder, "cache"), artifacts: false };
  const warnings = async () => (await run("check", files, {}, settings)).result.warnings;
  expect(await warnings()).toEqual([]);
  for (const level of [0, 1]) {
    writeFileSync(join(folder, "local.tcl"), `set_case_analysis ${level} a`);
    expect(await warnings()).toEqual([expect.stringContaining(`\`a\` at ${level}`)]);
  }
});

test.each([
  ["\ncreate_clock -period 1 [get_ports clk", 2, /`\[` is not closed/],
  ["\n\nset a {b", 3, /`\{` is not closed/],
  ["set a 1\nbreak", 2, /outside a loop/],
  ["module top (\n  a,\n  b\n);", 1, /not SDC.*`a,`/],
  ['puts "a', 1, /not closed/],
  ["set a " + "[".repeat(500), 1, /nest/],
  ["set a {if 1 $a}\nif 1 $a", 2, /nest/],
  ["\nsource none.tcl", 2, /cannot find none.tcl/],
  ["source [info script]", 1, /nest/],
  ["proc f {} f\nf", 1, /nest/],
  ["if 1 {\n  error {no period}\n}", 2, /stops with the error `no period`/],
  ["exit 1", 1, /exit 1/],
  ["set a xx\n" + "set a $a$a;".repeat(40), 2, /longer/],
])("refuses case %#", (text, ...error) => expectRefusal(constrain(text), "sdc-syntax", ...error));
