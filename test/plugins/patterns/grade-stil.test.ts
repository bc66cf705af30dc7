/** STIL as other tools write it. Its responses come from `Chip`, and the credit is checked by brute force. */
import { join } from "node:path";
import { controlStatus } from "../../../core/atpg/driver/grade-program.js";
import { UNDECIDED } from "../../../core/circuit/test-model/shift-faults.js";
import { Random } from "../../../core/math/random.js";
import { DETECTED, siteName, siteOf } from "../../../core/model/faults.js";
import { undetectedByProgram } from "../../../core/simulation/run-program.js";
import { fileWith, folderWith } from "../../support/environment.js";
import { run } from "../../support/run.js";
import { failureOf, smallDesign } from "../../support/small-design.js";

/** Three scan cells that shift while se=1, k=1 and j=0, and one flip-flop off the chain if asked. */
const design = (hidden) =>
  smallDesign(`input ck live se k j si a b; output y so;
    flip g0 j nj; both g1 k nj open; both g2 se open go;
    notboth g3 a so d0; differ g4 b q0 d1; neither g5 q1 a d2; differ g6 d1 ${hidden ? "h" : "so"} y;
    ${hidden ? "keepclear h0 ck h live h;" : ""}
    hopclear r0 ck d0 live si go q0; hopclear r1 ck d1 live q0 go q1; hopclear r2 ck d2 live q1 go so`);

const PROTOCOL = `STIL 1.0;
Signals { ck In; live In; se In; k In; j In; si In; a In; b In; y Out; so Out; }
SignalGroups { pi = 'ck + live + a + b'; all = 'pi + se + k + j + si'; po = 'y + so'; }
Timing { WaveformTable t { Period '100ns'; Waveforms { all { 01 { '0ns' D/U; } }
  ck { P { '0ns' D; '45ns' U; '55ns' D; } } live { P { '0ns' U; '45ns' D; '55ns' U; } }
  po { LHX { '40ns' L/H/X; } } } } }
MacroDefs { start { V { all=00000000; po=XX; } V { ck=P; k=1; } V { ck=0; live=1; } } }
Procedures { load { V { se=1; } Shift { V { ck=P; si=#; so=#; } } } apply { V { pi=####; y=#; } } }`;

class Chip {
  state = [0, 0, 0];
  text = "";
  constructor(readonly hidden) {}

  load(values) {
    const unload = this.state.map((value) => "LH"[value]).reverse();
    this.text += `Call load { si=${values.toReversed().join("")}; so=${unload.join("")}; }\n`;
    this.state = values;
  }

  /** `what` is the characters of the clock and of the reset. */
  apply(what, a, b) {
    const [q0, q1, q2] = this.state;
    this.text += `Call apply { pi=${what}${a}${b}; y=${"LH"[b ^ q0 ^ (this.hidden ? 0 : q2)]}; }\n`;
    if (what === "P1") this.state = [1 - (a & q2), b ^ q0, 1 - (q1 | a)];
    if (what === "0P") this.state = [0, 0, 0];
  }
}

function stilWith(shapes, seed, hidden = false, head = PROTOCOL) {
  const [chip, random] = [new Chip(hidden), new Random(seed)];
  const bit = () => random.below(2);
  for (const shape of shapes) {
    chip.load([bit(), bit(), bit()]);
    const a = bit();
    shape.split(" ").forEach((what, cycle) => chip.apply(what, a ^ (cycle % 2), bit()));
  }
  chip.load([0, 0, 0]);
  return `${head}\nPattern p { W t; Macro start;\n${chip.text}}`;
}

/** The classes of ordinary logic that are credited, and those that the cycle simulator detects. */
async function creditOf({ artifacts: { testModel, architecture, program, faults } }) {
  const { classes, atSpeed, waysOf, faultClass } = testModel.faults;
  const controls = controlStatus(testModel, architecture);
  const plain = [...classes.gate.keys()].filter(
    (each) => testModel.shiftStatus[each] === UNDECIDED && controls[each] === UNDECIDED,
  );
  const lines = plain.map((each) => ({
    gate: classes.gate[each],
    slot: classes.slot[each],
    stuck: classes.stuck[each],
    ways: waysOf(each),
  }));
  const progress = async () => {};
  const missed = await undetectedByProgram(testModel.logic, program, lines, { atSpeed, progress });
  const nameOf = (each) => {
    const fault = faultClass.indexOf(each);
    return `${siteName(testModel.logic.netlist, siteOf(faults, fault))} at ${classes.stuck[each]}`;
  };
  return {
    credited: plain
      .filter((each) => faults.status[faultClass.indexOf(each)] === DETECTED)
      .map(nameOf),
    detected: plain.filter((_, index) => !missed.includes(index)).map(nameOf),
  };
}

test.each([
  ["inputs that change after the launch", "transition", ["P1 P1", "P1 P1", "P1 P1"]],
  ["a launch by the inputs alone", "transition", ["01 P1", "P1 P1", "01 P1", "01 P1"]],
  ["several pulses among single ones", "stuck-at", ["P1", "P1 P1 P1", "P1", "P1 P1"]],
  ["a pulse of the reset", "stuck-at", ["0P P1", "P1 0P"]],
  ["a flip-flop that only the set-up resets", "stuck-at", ["P1", "P1"], true],
])("credits just what patterns with %s detect", async (...[, faultModel, shapes, hidden]) => {
  for (const seed of [1, 2]) {
    const patterns = fileWith("p.stil", stilWith(shapes, seed, hidden));
    const outcome = await run("grade", design(hidden), { patterns, faultModel, verify: "faults" });
    const { credited, detected } = await creditOf(outcome);
    expect(detected).not.toEqual([]);
    expect(credited).toEqual(detected);
    expect(outcome.result.metrics).toMatchObject({
      patterns: shapes.length,
      gradedPatterns: shapes.length,
      longestChain: 3,
    });
  }
});

test("holds only the inputs that the chain needs, as the file does", async () => {
  const { artifacts } = await run("grade", [...design(), fileWith("p.stil", stilWith(["P1"], 1))]);
  const { constants, scanEnables, resets } = artifacts.architecture.protocol;
  expect([constants, scanEnables, resets].map((levels) => Object.fromEntries(levels))).toEqual([
    { k: 1, j: 0 },
    { se: 1 },
    { live: 1 },
  ]);
});

test("says so when patterns launch nothing", async () => {
  const patterns = fileWith("p.stil", stilWith(["P1", "P1"], 1));
  const { result } = await run("grade", design(), { patterns, faultModel: "transition" });
  expect(result.metrics).toMatchObject({ gradedPatterns: 0, detected: 0 });
  expect(result.warnings.join()).toContain("no credit for 2 patterns");
});

test("takes a protocol file only where the patterns include it", async () => {
  const folder = folderWith({
    "chip.spf": PROTOCOL,
    "including.stil": stilWith(["P1"], 1, false, 'STIL 1.0; Include "chip.spf";'),
    "whole.stil": stilWith(["P1"], 1),
  });
  const given = (...names) => [...design(), ...names.map((name) => join(folder, name))];
  const { result } = await run("grade", given("chip.spf", "including.stil"));
  expect(result.metrics.gradedPatterns).toBe(1);
  const failures = [
    await failureOf(run("grade", given("chip.spf", "whole.stil"))),
    await failureOf(run("grade", given("chip.spf"))),
    await failureOf(run("grade", given("whole.stil"), { random: 5 })),
    await failureOf(run("atpg", given("chip.spf"))),
  ];
  expect(failures.map(({ code }) => code)).toEqual([
    "too-many-files",
    "bad-stil",
    "conflicting-steps",
    "unused-input",
  ]);
});

test("diagnosis says which failures it cannot use", async () => {
  // Three cycles of set-up and four of a load come before the first pattern.
  const [stil, log] = [fileWith("p.stil", stilWith(["P1 P1"], 1)), fileWith("chip.log", "7 y\n")];
  const { result } = await run("diagnose", [...design(), stil], { log });
  expect(result.warnings.join()).toContain("left out the failures of 1 pattern");
});
