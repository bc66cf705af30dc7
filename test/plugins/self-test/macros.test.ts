import { Random } from "../../../core/math/random.js";
import { macrosOf, scheduleMacros } from "../../../plugins/self-test/design/macros.js";
import { COMPATIBLE, CONFLICT, FEEDS } from "../../../plugins/self-test/design/schedule.js";
import { bist, verdictWithUnknownInputs } from "../../support/self-test.js";
import { failureOf } from "../../support/small-design.js";

const COMBINED = { method: "combilbo", verify: "faults" };
const rolesOf = ({ plan }) => Object.fromEntries(plan.registers.map((row) => [row.name, row.role]));

test("Lin's figure 6.5(a): an analyser drives its own kernel, without a CBILBO's second row", async () => {
  const text = "input a; output r; ra = keep a; x = mix ra r; r = keep x";
  const [combined, concurrent] = [
    await bist(text, { ...COMBINED, shiftOut: true }, 8),
    await bist(text, { method: "cbilbo", shiftOut: true, grade: false }, 8),
  ];
  expect([rolesOf(combined).r, rolesOf(concurrent).r]).toEqual(["sa", "cbilbo"]);
  expect(combined.read("netlist.v")).not.toContain("test_shadow");
  expect(concurrent.read("netlist.v")).toContain("test_shadow");
  expect(combined.metrics.addedArea).toBeLessThan(concurrent.metrics.addedArea);
  expect(verdictWithUnknownInputs(combined.artifacts)).toEqual([1, 1]);
  expect(combined.metrics.functionalCoverage).toBe(100);
});

test("a loop that no input reaches does not stay at zero", async () => {
  const text = "input a; output r o; x = mix r r; r = keep x; o = keep a";
  const { metrics, plan } = await bist(text, { ...COMBINED, patterns: 100 }, 8);
  expect(plan.groups.some(({ analysers }) => analysers[0].stirred)).toBe(true);
  expect(metrics.functionalCoverage).toBe(100);
});

describe("Lin's figure 6.5(b): the analyser of one kernel drives the next", () => {
  const TEXT = `input a b; output o; ra = keep a; rb = keep b; x = mix ra rb; rx = keep x;
    y = mix rx rx; o = keep y`;

  test("both run as the macro embedding of 6.5(c), which is as long as the longer test", async () => {
    const outcome = await bist(TEXT, COMBINED);
    const { plan, metrics, artifacts } = outcome;
    expect(rolesOf(outcome)).toMatchObject({ ra: "tpg", rb: "tpg", rx: "sa", o: "sa" });
    expect(plan.groups.map(({ tests }) => tests.length)).toEqual([2]);
    expect(plan.groups[0].generators.flatMap(({ stages }) => stages).join()).not.toContain("rx");
    const lengths = artifacts.designChoice.design.embeddings.map(({ patterns }) => patterns);
    expect(metrics.estimatedCycles).toBe(Math.max(...lengths));
    // Four registers of four bits, at the price of a plain generator or analyser.
    expect(metrics.estimatedArea).toBe(16);
    expect(metrics.functionalCoverage).toBe(100);
    expect((await bist(TEXT, { method: "bilbo", grade: false })).metrics.sessions).toBe(2);
  });

  test("only the kernel behind the analyser is tested at random, as table 1.2 has it", async () => {
    const { plan } = await bist(TEXT, { ...COMBINED, strategy: "exhaustive" });
    const strategies = plan.groups[0].tests.map(({ kernel, strategy }) => [kernel, strategy]);
    expect(Object.fromEntries(strategies)).toEqual({ "to rx": "exhaustive", "to o": "random" });
  });

  test("a counter is refused", async () => {
    const { code } = await failureOf(bist(TEXT, { ...COMBINED, generator: "counter" }));
    expect(code).toBe("bad-option");
  });
});

test("tests that conflict never overlap, and those that feed only within a macro", () => {
  let joined = 0;
  for (let seed = 1; seed <= 200; seed++) {
    const random = new Random(seed);
    const lengths = Array.from({ length: 7 }, () => 1 + random.below(100));
    const kinds = [CONFLICT, FEEDS, COMPATIBLE, COMPATIBLE];
    const table = lengths.map(() => lengths.map(() => kinds[random.below(kinds.length)]));
    const relation = (left, right) => table[Math.min(left, right)][Math.max(left, right)];
    const macros = macrosOf(lengths.length, relation);
    const { nodes } = scheduleMacros(macros, lengths, relation);
    const runs = nodes.flatMap(({ tests, start, clocks }) =>
      tests.map((test) => ({ test, start, end: start + clocks })),
    );
    expect(runs.map(({ test }) => test).sort()).toEqual([...lengths.keys()]);
    const wrong = runs.filter((one) =>
      runs.some((other) => {
        if (other === one) return one.end - one.start < lengths[one.test];
        const kind = relation(one.test, other.test);
        if (macros.some((macro) => macro.includes(one.test) && macro.includes(other.test)))
          return kind === CONFLICT || one.start !== other.start;
        return kind !== COMPATIBLE && one.start < other.end && other.start < one.end;
      }),
    );
    expect(wrong).toEqual([]);
    joined += lengths.length - macros.length;
  }
  expect(joined).toBeGreaterThan(200);
});
