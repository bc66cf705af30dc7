import { fileWith, testWith } from "../../support/environment.js";
import { checkSignOff } from "../../support/every-chip.js";
import { expectTrueClaims } from "../../support/replay.js";
import { chainNames, failureOf, statusOf } from "../../support/small-design.js";
import { BLOCK, ENTER_MODE, printedBy, runOn, SHARED, WITH_MODE } from "./support.js";

const withTools = testWith("iverilog", "yosys");
const modeBy = (setup) => ({ ...SHARED, testMode: "mode/o", setup: fileWith("setup.txt", setup) });

describe("shared pins", () => {
  withTools("add no port, act only in test mode, and are listed for the tester", async () => {
    const made = await runOn("scan", BLOCK, SHARED);
    expect(made.result.metrics.addedPins).toBe(0);
    expect(made.result.notes.join()).toMatch(/in\[3\]: hold at 1; in\[2\]: 1 in shift/);
    expect(made.result.warnings.join()).toContain("`in[2]` is shared as the scan enable");
    checkSignOff(made.out);
    expectTrueClaims(made);
  });

  test.each([
    [{ scanIn: "scan_in" }, "new-port", "an input for `scanIn`"],
    [{ scanIn: "in[7]" }, "unknown-port", "no single pin"],
    [{ scanIn: "in[2]" }, "port-in-use", "scan enable"],
    [{ scanIn: "ck" }, "port-in-use", "clock"],
    [{ scanOut: "in[1]" }, "port-in-use", "it is an input"],
    [{ testMode: "nothing/o" }, "bad-test-mode", "no such pin"],
    [{ outputEnables: "out[0]=in[1]" }, "bad-option", "is no output"],
    [{ outputEnables: "in[3]=out[1]" }, "port-in-use", "would start the test itself"],
  ])("%j is refused", async (params, code, words) => {
    const error = await failureOf(runOn("scan", BLOCK, { ...SHARED, ...params }));
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
  });

  testWith("iverilog")("turn on the outside pad of a scan output", async () => {
    for (const [enable, level] of [
      ["out[1]", "1"],
      ["!out[1]", "0"],
    ]) {
      const made = await runOn("scan", BLOCK, { ...SHARED, outputEnables: `out[0]=${enable}` });
      const bench = `wire [1:0] out; top chip (.in(4'b1000), .out(out)); initial #1 $display(out[1]);`;
      expect(printedBy(made, bench)).toBe(level);
    }
  });

  withTools("one of them clocks every flip-flop as `testClock`", async () => {
    const twoClocks = BLOCK.replace("input ck,", "input ck, input other,").replaceAll(
      /(f[345] \(\.tick)\(ck\)/g,
      "$1(other)",
    );
    const made = await runOn("scan", twoClocks, { ...SHARED, testClock: "in[1]" });
    const [{ cells }] = JSON.parse(made.read("chains.json")).chains;
    expect(cells.map(({ clock }) => clock)).toEqual(Array(6).fill("in[1]"));
    checkSignOff(made.out);
  });
});

describe("pads", () => {
  const padded = `module chip (input ck, input mode, input shift, inout a, inout b);
    wire ck_in, a_in, b_in, q, r, sum;
    pad_in ck_pad (.outside(ck), .inside(ck_in));
    pad_in mode_pad (.outside(mode));
    pad_in shift_pad (.outside(shift));
    pad_both a_pad (.outside(a), .data(q), .quiet(r), .listen(1'b1), .inside(a_in));
    pad_both b_pad (.outside(b), .data(r), .quiet(q), .listen(1'b1), .inside(b_in));
    differ add (.a(a_in), .b(b_in), .o(sum));
    keep first (.tick(ck_in), .x(sum), .o(q));
    keep second (.tick(ck_in), .x(b_in), .o(r));
  endmodule`;
  const pins = { testMode: "mode", scanEnable: "shift", scanIn: "a", scanOut: "b" };

  withTools("keep their ports to themselves, and two-way ones are steered", async () => {
    const made = await runOn("scan", padded, { ...pins, newPorts: false, verify: "icarus" });
    const onPorts = made.read("netlist.v").match(/\.\w+\((ck|mode|shift|a|b)\)/g);
    expect(onPorts).toEqual(["ck", "mode", "shift", "a", "b"].map((port) => `.outside(${port})`));
    checkSignOff(made.out);
  });

  test("are missed on new ports", async () => {
    const { result } = await runOn("scan", padded);
    expect(result.warnings.join()).toContain("no tester can reach them");
  });
});

describe("a register as test mode", () => {
  withTools("is set by the set-up, stays off the chains, and outlasts the test", async () => {
    const made = await runOn("scan", WITH_MODE, { ...modeBy(ENTER_MODE), verify: "icarus" });
    expect(chainNames(made).flat().sort()).toEqual(["f0", "f1", "f2", "f3", "f4", "f5"]);
    expect(made.result.metrics.addedPins).toBe(0);
    checkSignOff(made.out);
    expectTrueClaims(made);
  });

  withTools("may be a key of two bits with a synchronous reset", async () => {
    const keyed = WITH_MODE.replace(
      /keepclear mode .*/,
      `wire wipe, key_q, key_next, opened;
      flip invert (.a(live), .o(wipe));
      keepzero mode (.tick(ck), .x(mode_next), .wipe(wipe), .o(mode_q));
      pick key_pick (.which(in[3]), .a(key_q), .b(mode_q), .o(key_next));
      keepzero key (.tick(ck), .x(key_next), .wipe(wipe), .o(key_q));
      both unlock (.a(mode_q), .b(key_q), .o(opened));`,
    );
    const setup = ENTER_MODE.replace("000 0 -\n111 1 -", "000 1 -\n111 1 - *2");
    const made = await runOn("scan", keyed, { ...modeBy(setup), testMode: "unlock/o" });
    expect(chainNames(made).flat()).toHaveLength(6);
    checkSignOff(made.out);
    expectTrueClaims(made);
  });

  test.each([
    ["111 1 -", "110 1 -", "bad-test-mode", "it is 0 after the set-up"],
    ["000 0 -\n111 1 -", "100 1 -", "bad-test-mode", "it is unknown after the set-up"],
    ["111 1 -", "11 1 -", "bad-setup", "should be 3 values"],
    ["in[1]", "in[9]", "bad-setup", "no input `in[9]`"],
    ["ck:0", "ck", "bad-setup", "needs its idle level"],
    ["top top", "top other", "bad-setup", "is for `other`"],
    ["-\n000 0 -\n111 1 -", "out[1]\n000 0 1\n111 1 X", "bad-setup", "not sure to be 1"],
  ])("refuses a set-up with %j as %j", async (was, now, code, words) => {
    const error = await failureOf(runOn("scan", WITH_MODE, modeBy(ENTER_MODE.replace(was, now))));
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
  });

  test("needs a set-up, and a reset", async () => {
    const unset = runOn("scan", WITH_MODE, { ...SHARED, testMode: "mode/o" });
    expect((await failureOf(unset)).message).toContain("nothing sets it");
    const lasting = WITH_MODE.replace(/keepclear (mode .*) \.live\(live\),/, "keep $1");
    const error = await failureOf(runOn("scan", lasting, modeBy(ENTER_MODE)));
    expect(error.message).toContain("could not leave");
  });
});

withTools("a gate of a latch and an AND is opened, so that its enable is tested", async () => {
  const gated = `module top (input ck, input a, input b, input d, output q);
    wire wanted, held, gated;
    both want (.a(a), .b(b), .o(wanted));
    doorlow hold (.tick(ck), .x(wanted), .o(held));
    both gate (.a(held), .b(ck), .o(gated));
    keep f (.tick(gated), .x(d), .o(q));
  endmodule`;
  const made = await runOn("scan", gated);
  expect(statusOf(made, "want/o")).toEqual(["detected", "detected"]);
  checkSignOff(made.out);
  expectTrueClaims(made);
});
