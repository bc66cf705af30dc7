import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../../core/package-root.js";
import { dataPath, fileWith, testWith } from "../../support/environment.js";
import { run, runBuilt } from "../../support/run.js";
import { failureOf, smallDesign, statusOf } from "../../support/small-design.js";

const LIBRARY = packagePath("recipes/designs/loom.lib");
const bench = () =>
  fileWith("and.bench", "INPUT(a)\nINPUT(spare)\nOUTPUT(y)\nq = DFF(y)\ny = AND(a, q)\n");
const grade = (text) => run("grade", [bench()], { patterns: fileWith("p.txt", text) });

test("binds columns by name, and counts what the patterns miss as aborted", async () => {
  // a=1, q=0 detects y stuck at 1 on its stem and both branches, and q stuck at 1.
  const { result, read } = await grade("# one pattern\r\ninputs q a\r\n0 1\r\n");
  expect(result.metrics).toMatchObject({
    patterns: 1,
    collapsedFaults: 8,
    collapsedDetected: 4,
    collapsedAborted: 4,
  });
  expect(read("patterns.txt")).toBe("inputs a spare q\n100\n");
});

test.each([
  ["inputs a r\n11\n", 1, /not in the design: r; missing: q/],
  ["inputs a q a\n", 1, /`a` is listed twice/],
  ["inputs a q\n11\n101\n", 3, /3 values for 2 signals/],
  ["inputs a q\n1X\n", 2, /only 0 and 1/],
  ["\ninputs a q\n", 2, /no pattern follows/],
  ["11\n", 1, /must start with `inputs`/],
  ["", 1, /empty/],
])("refuses %j", async (text, line, message) => {
  await expect(grade(text)).rejects.toMatchObject({
    code: "bad-patterns",
    location: { line },
    message: expect.stringMatching(message),
  });
});

test("grades random patterns, and refuses them together with a file", async () => {
  expect((await run("grade", [bench()], { random: 700 })).result.metrics).toMatchObject({
    patterns: 700,
    faultCoverage: 100,
  });
  await expect(run("grade", [bench()], { random: 5, patterns: "p.txt" })).rejects.toMatchObject({
    code: "conflicting-steps",
  });
});

test("refuses more random patterns than memory holds", async () => {
  const ports = Array.from(
    { length: 2500 },
    (_, at) => `INPUT(a${at})\nOUTPUT(y${at})\ny${at} = NOT(a${at})`,
  );
  const grading = run("grade", [fileWith("wide.bench", ports.join("\n"))], { random: 1e6 });
  await expect(grading).rejects.toMatchObject({
    code: "bad-option",
    hint: "Ask for at most 800000.",
  });
});

describe.each([{}, { faultModel: "transition" }, { faultModel: "transition", launch: "shift" }])(
  "our own STIL, with %j",
  (params) => {
    let made;
    beforeAll(
      () =>
        (made = runBuilt("scan", [LIBRARY, packagePath("recipes/designs/shuttle.v")], {
          ...params,
          effort: "low",
          maxLength: 30,
        })),
    );
    const regrade = (stil) =>
      runBuilt("grade", [LIBRARY, join(made.out, "netlist.v")], {
        ...params,
        patterns: fileWith("p.stil", stil),
      });

    test("gives the same program and coverage", () => {
      const again = regrade(made.read("patterns.stil"));
      const { detected, implied, patterns } = made.result.metrics;
      expect(again.result.metrics).toMatchObject({
        detected,
        implied,
        patterns,
        responsesIgnored: 0,
      });
      expect(again.read("vectors.txt") === made.read("vectors.txt")).toBe(true);
    });

    test("gets no credit for what it does not compare, and fails on a wrong response", () => {
      const stil = made.read("patterns.stil");
      const unloads = /("scan_out_3" ?= ?)([HLX]+)/g;
      const masked = regrade(
        stil.replace(unloads, (_, name, data) => name + "X".repeat(data.length)),
      );
      expect(masked.result.metrics.detected).toBeLessThan(made.result.metrics.detected - 100);
      const wrong = stil.replace(unloads, (_, name, data) => name + data.replace("H", "L"));
      expect(() => regrade(wrong)).toThrow(/cycle \d+, .*scan_out_3 is 1, not 0 \(from /);
    });
  },
);

testWith("data")("reproduces the responses in another tool's STIL", async () => {
  const stil = dataPath("stil/FAN_s27.stil");
  const files = [
    "iscas89/nangate45_scan/s27.v",
    "pdk/nangate45/NangateOpenCellLibrary_typical.lib.gz",
  ].map(dataPath);
  const { result } = await run("grade", files, { patterns: stil, verify: "faults" });
  const compared = [...readFileSync(stil, "utf8").matchAll(/"(?:test_so|_po)"=([HL]+)/g)]
    .map((match) => match[1])
    .join("");
  // The file expects a low scan output in every capture, also where it has just loaded a 1.
  // The first value of each of its five unloads is compared twice: before the shift, and in it.
  expect(result.metrics).toMatchObject({
    patterns: 5,
    responsesMatched: compared.length - 1 + 5,
    responsesIgnored: 1,
  });
});

testWith("data")("credits outputs that a STIL file compares in a cycle before the pulse", () => {
  const library = ["NangateOpenCellLibrary_typical.lib.gz", "NangateOpenCellLibrary.v"];
  const files = [
    "iscas89/nangate45_scan/s5378.v",
    ...library.map((name) => `pdk/nangate45/${name}`),
  ].map(dataPath);
  const { metrics } = runBuilt("grade", files, {
    patterns: dataPath("stil/FAN_s5378.stil"),
  }).result;
  expect(metrics.faultCoverage).toBeGreaterThan(95);
});

test("takes the patterns of a .bench run on the netlist that the run wrote", async () => {
  const made = await run("scan", [bench()]);
  const again = await run("grade", [join(made.out, "netlist.v")], {
    patterns: join(made.out, "patterns.txt"),
  });
  expect(again.read("vectors.txt")).toBe(made.read("vectors.txt"));
});

test("a reset that a STIL file could pulse, and never does, costs no credit", async () => {
  const design = smallDesign("input ck d si se live; output so; hopclear f ck d live si se so");
  const patterns = fileWith(
    "p.stil",
    `STIL 1.0;
    Signals { ck In; d In; si In; se In; live In; so Out; }
    Timing { WaveformTable t { Period '100ns'; Waveforms {
      'ck+d+si+se+live' { 01 { '0ns' D/U; } }
      so { LHX { '40ns' L/H/X; } }
      ck { P { '0ns' D; '45ns' U; '55ns' D; } }
      live { P { '0ns' U; '45ns' D; '55ns' U; } } } } }
    Procedures { load { V { se=1; } Shift { V { ck=P; si=#; so=#; } } } }
    Pattern p { W t; C { ck=0; d=0; si=0; se=0; live=1; so=X; }
      Call load { si=0; } V { ck=P; d=1; } C { ck=0; } Call load { so=H; } }`,
  );
  const outcome = await run("grade", design, { patterns, verify: "faults" });
  // The one pattern captures a 1 from d.
  expect(statusOf(outcome, "f/x")).toEqual(["detected", "aborted"]);
});

test("a pattern that makes drivers contend is refused with its line", async () => {
  const design = smallDesign("input a b e f; output y; talk s a e y; talk t b f y");
  const patterns = fileWith("p.txt", "inputs a b e f\n0110\n\n0111\n");
  expect(await failureOf(run("grade", design, { patterns }))).toMatchObject({
    code: "bad-patterns",
    location: { line: 4 },
  });
});

test("implies no fault on a clock or scan enable from a STIL file that compares nothing", async () => {
  const made = await run("scan", [bench()]);
  const blind = made
    .read("patterns.stil")
    .replace(/(?<== ?)[HLX]+(?=;)/g, (data) => "X".repeat(data.length));
  const { metrics } = (
    await run("grade", [join(made.out, "netlist.v")], { patterns: fileWith("p.stil", blind) })
  ).result;
  expect(made.result.metrics.implied).toBeGreaterThan(0);
  expect(metrics).toMatchObject({ detected: 0, implied: 0 });
});
