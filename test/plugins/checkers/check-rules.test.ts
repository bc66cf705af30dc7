import { run } from "../../support/run.js";
import { failureOf, filesWith, smallDesign, violationsOf } from "../../support/small-design.js";

const check = (text, params = {}, more = []) =>
  run("check", [...smallDesign(text), ...more], params);
const PORTS = "input ck d e; output q r";
const TWO_ON = (clock) => `keep f ${clock} d q; keep g ${clock} e r`;
const CLEARED_BY = (reset) => `keepclear f ck d ${reset} q; keepclear g ck e ${reset} r`;

test.each([
  ["clock-from-logic half 2", /repairClocks/, `keep half ck n h; flip i h n; ${TWO_ON("h")}`],
  ["clock-from-logic m 2", /`hold`/, `input c2; pick m e c2 ck c; ${TWO_ON("c")}`],
  ["clock-gate v 2", /repairClockGates/, `valve v ck e 1'b0 c; ${TWO_ON("c")}`],
  [
    "clock-glitch a 2",
    /latch/,
    `input scan_enable; keep s ck d n; either o n scan_enable on; both a ck on c; ${TWO_ON("c")}`,
  ],
  ["reset-from-logic s 2", /repairResets/, `keep s ck d n; same b n m; ${CLEARED_BY("m")}`],
  [
    "reset-from-logic o 2",
    /repairResets/,
    `input scan_enable; keep s ck d n; either o n scan_enable m; ${CLEARED_BY("m")}`,
  ],
  ["clock-as-data f 1", /data path/, "both a ck d n; keep f ck n q; keep g ck e r"],
  ["latch l 1", /open/, "door l e d n; keep f ck n q; keep g ck e r"],
  ["loop a 1", /Break/, "both a d m n; either b n e m; keep f ck n q; keep g ck e r"],
  ["black-box ram 2", /bypassMacros/, "vault ram ck d e n m; keep f ck n q; keep g ck m r"],
  ["three-state n 1", /repairBuses/, "talk a d e n; talk b e r n; keep f ck n q; keep g ck e r"],
  ["undriven n 1", /Drive it/, "keep f ck n q; keep g ck e r"],
])("names the source, the count and the remedy: %s", async (expected, remedy, body) => {
  const outcome = await check(`${PORTS}; ${body}`);
  expect(violationsOf(outcome)).toEqual([expected]);
  const [rule, source, count] = expected.split(" ");
  const [warning] = outcome.result.warnings.filter((text) =>
    text.startsWith(`${rule}: ${source} `),
  );
  expect(warning).toContain(`${count} flip-flop`);
  expect(warning).toMatch(remedy);
  expect(outcome.read("report.html")).toContain(rule);
  expect(outcome.result.files).not.toContain("netlist.v");
});

test.each([
  ["buffers and inverters", `flip i ck n; same b n c; ${TWO_ON("c")}`],
  ["a reset made from ports alone", `input a b; both x a b n; ${CLEARED_BY("n")}`],
  [
    "a gate that scan enable opens",
    `input scan_enable; valve v ck e scan_enable c; ${TWO_ON("c")}`,
  ],
  [
    "a gate whose enable changes on the falling edge",
    `input scan_enable; keepfall s ck d n; either o n scan_enable on; both a ck on c; ${TWO_ON("c")}`,
  ],
])("accepts %s", async (_, body) => {
  expect(violationsOf(await check(`${PORTS}; ${body}`))).toEqual([]);
});

test("finds each reset's inactive level, and each flip-flop's edge at the port", async () => {
  const { rules } = (
    await check(`${PORTS} s; input low high; flip i ck n;
      keepclear f n d low q; keepset g ck e high r; keepfall h n d s`)
  ).artifacts;
  expect(Object.fromEntries(rules.protocol.resets)).toEqual({ low: 1, high: 0 });
  expect(rules.storage.map(({ edge }) => edge)).toEqual(["fall", "rise", "rise"]);
});

test("a held select, from `hold` or the SDC, settles a clock multiplexer", async () => {
  const design = `${PORTS}; input c2 sel; pick m sel c2 ck c; ${TWO_ON("c")}`;
  const sdc = filesWith({ "top.sdc": "set_case_analysis 0 [get_ports sel]\n" });
  for (const [outcome, clock] of [
    [await check(design, { hold: "sel=1" }), "c2"],
    [await check(design, {}, sdc), "ck"],
  ]) {
    expect(violationsOf(outcome)).toEqual([]);
    expect(outcome.artifacts.rules.storage[0].clock).toBe(clock);
  }
  expect(await failureOf(check(design, { hold: "sal=1" }))).toMatchObject({
    code: "unknown-port",
    message: expect.stringContaining("did you mean `sel`"),
  });
});

test("says what becomes of each level that the SDC holds", async () => {
  const files = filesWith({
    "top.v": `module top (input ck, slow, kept, idle, test_mode, inout strap, output y);
      bufif1 (strap, y, slow); and (y, strap, kept, test_mode);
    endmodule`,
    "top.sdc": "set_case_analysis 0 {slow kept idle test_mode strap}",
  });
  const { result } = await run("check", files, { hold: "kept=0" });
  expect(result.warnings.filter((warning) => warning.includes("SDC"))).toEqual([
    expect.stringContaining("holds `slow` at 0, and so does the test"),
    expect.stringContaining("holds `test_mode` at 0, but the test does not"),
    expect.stringMatching(/holds `strap` at 0, but .* the design drives/),
  ]);
});

test("warns of an exclusion that matches nothing", async () => {
  const { result } = await check(`${PORTS}; ${TWO_ON("ck")}`, { exclude: "f,x*" });
  expect(result.warnings.filter((text) => text.includes("exclusion"))).toEqual([
    "the exclusion `x*` matches no flip-flop.",
  ]);
});

test("gives up on a reset with a vast number of paths, instead of tracing them all", async () => {
  const stages = Array.from({ length: 36 }, (_, at) => `both a${at} n${at} n${at} n${at + 1}`);
  const outcome = await check(`${PORTS}; input n0; ${stages.join("; ")}; ${CLEARED_BY("n36")}`);
  expect(violationsOf(outcome)).toEqual(["reset-from-logic a35 2"]);
});

test.each([
  ["q=1", /`q`: the design drives it/],
  ["d=0,d=1", /both 0 and 1/],
])("refuses to hold %s", async (hold, message) => {
  expect(await failureOf(check(`${PORTS}; ${TWO_ON("ck")}`, { hold }))).toMatchObject({
    status: 2,
    message: expect.stringMatching(message),
  });
});

test("says what holding a clock or a scan enable does", async () => {
  const design = "input ck d si se; output so; hop f ck d si se so";
  expect((await check(design, { hold: "ck=0" })).result.warnings.join()).toContain("f has a clock");
  expect((await check(design, { hold: "se=0" })).result.warnings).toEqual([
    "`se` is not held, since it is a scan enable.",
  ]);
});

test.each([
  ["e", []],
  ["m", ["latch l 1"]],
])("a latch on a chain is a violation only if normal operation reads it: %s", async (data, all) => {
  const outcome = await check(`input ck c2 d e si se; output so;
    hop f ck d si se n; doorlow l ck n m; hop g c2 ${data} m se so`);
  expect(violationsOf(outcome).filter((text) => text.startsWith("latch"))).toEqual(all);
});
