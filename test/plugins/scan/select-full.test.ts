import { join } from "node:path";
import { instancePath } from "../../../core/model/names.js";
import { run } from "../../support/run.js";
import { cellName, chainNames, scan, smallDesign, statusOf } from "../../support/small-design.js";

test("every storage cell is on a chain or listed with its reason", async () => {
  const outcome = await scan(
    `input ck d e; output p q r s t; keep plain ck d p; door latch e d q; valve gate ck e 1'b0 c;
     keep gated c d r; keep spared ck e s; keep divided p d t`,
    { exclude: "spare?", repairClocks: false },
  );
  const { netlist, selection } = outcome.artifacts;
  expect(chainNames(outcome)).toEqual([["plain", "gated"]]);
  const reasons = selection.unscanned.map((each) => [
    instancePath(netlist, each.instance),
    each.reason,
  ]);
  expect(Object.fromEntries(reasons)).toEqual({
    latch: "a latch stays off the chains",
    gate: "a clock gate stays off the chains",
    spared: "excluded by the user",
    divided: "plain drives a clock that the tester cannot pulse",
  });
  for (const [, reason] of reasons) expect(outcome.read("report.html")).toContain(reason);
});

test("an excluded flip-flop is unchanged and unknown, and its faults still count", async () => {
  const design = "input ck d e; output q; keep f ck d n; both a n e m; keep g ck m q";
  const [all, some] = [await scan(design), await scan(design, { exclude: "f" })];
  expect(cellName(some, "f")).toBe("keep");
  expect(statusOf(some, "f/x")).toEqual(["blocked", "blocked"]);
  expect(statusOf(some, "a/b")).toEqual(["blocked", "blocked"]);
  // Only the two scan pins that `f` did not get are missing from the list.
  expect(some.result.metrics.faults).toBe(all.result.metrics.faults - 4);
  expect(all.result.metrics.testCoverage).toBe(100);
  expect(some.result.metrics.testCoverage).toBeLessThan(80);
});

test("with nothing scanned, only what the pins reach is covered", async () => {
  const design = "input ck d e; output q r; both a d e n; keep f ck n q; differ x d e r";
  const outcome = await scan(design, { exclude: "*" });
  expect(statusOf(outcome, "a/o")).toEqual(["blocked", "blocked"]);
  expect(statusOf(outcome, "x/o")).toEqual(["detected", "detected"]);
  expect(outcome.result.metrics.verifiedCycles).toBeGreaterThan(0);
});

test("a second run adds nothing, whatever the first had to add", async () => {
  const files = smallDesign(`input ck c2 d e; output p q r s; keep f ck d p; keepwhen g c2 p e q;
    keepclear h p d q r; valve v ck e 1'b0 c; keepfall k c r s; talk a d e n; talk b q r n; keep m ck n t`);
  const first = await run("scan", files, { maxLength: 3 });
  const second = await run("scan", [files[0], join(first.out, "netlist.v")], { verify: "faults" });
  expect(second.read("netlist.v")).toBe(first.read("netlist.v"));
  expect(chainNames(second)).toEqual(chainNames(first));
  expect(second.result.metrics).toMatchObject({ addedArea: 0, addedPins: 0, repairs: 0 });
});

test("flip-flops beside an existing chain get a new one, on the same scan enable", async () => {
  const outcome = await scan("input ck d si se; output q so; hop f ck d si se so; keep g ck d q");
  expect(chainNames(outcome)).toEqual([["f"], ["g"]]);
  expect(outcome.result.metrics.addedPins).toBe(2);
});
