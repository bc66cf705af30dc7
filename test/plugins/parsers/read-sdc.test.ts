import { existsSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "../../support/environment.js";
import { SDC, VERILOG } from "./samples.js";
import { expectRefusal, LIBRARY, read } from "./support.js";

const constrain = (sdc, library = LIBRARY) =>
  read({ "d.sdc": sdc, "d.v": VERILOG, "c.lib": library });

test("reads clocks, constants and delays", async () => {
  const { constraints, warnings } = await constrain(SDC);
  expect(warnings).toEqual([]);
  expect(constraints).toEqual({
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

test("executes nothing, and reports what it skips in one warning", async () => {
  const marker = join(folderWith(), "marker");
  const { constraints, warnings } = await constrain(`set p 1
    set p $::env(PATH)
    create_clock -period $p clk
    exec touch ${marker}
    set_case_analysis [exec touch ${marker}] clk
    set_case_analysis 0 [get_ports gone]
    set_load 1 y; set_load 2 y`);
  expect([constraints.clocks, constraints.constants.size, existsSync(marker)]).toEqual([
    [],
    0,
    false,
  ]);
  expect(warnings).toHaveLength(1);
  expect(warnings[0]).toMatch(
    /line 2: .*env\(PATH\).*line 3: create_clock.*`gone`.*exec, set_load \(2 times\)/,
  );
});

test.each([
  ["\ncreate_clock -period 1 [get_ports clk", 2, /`\[` is not closed/],
  ["\n\nset a {b", 3, /`\{` is not closed/],
  ["set a 1\nbreak", 2, /outside a loop/],
  ["module top (\n  a,\n  b\n);", 1, /not SDC.*`a,`/],
  ['puts "a', 1, /not closed/],
  ["set a " + "[".repeat(500), 1, /nest/],
  ["set a {if 1 $a}\nif 1 $a", 2, /nest/],
  ["set a xx\n" + "set a $a$a;".repeat(40), 2, /longer/],
])("refuses case %#", (text, ...error) => expectRefusal(constrain(text), "sdc-syntax", ...error));
