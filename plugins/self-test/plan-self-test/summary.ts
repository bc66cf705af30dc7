import { counted, listSome } from "scanloom/sdk/plugin";
import { formatPercent } from "scanloom/sdk/report";
import { relationOf } from "../design/conflicts.js";
import { lowerBound } from "../design/schedule.js";
import { isAdded, registerAt } from "../model/data-path.js";
import { roleOf } from "../model/roles.js";
import { inputWidth } from "../model/self-test.js";
import type { Generator, PlannedTest, SelfTestPlan } from "../model/self-test.js";
import { isCompleteButMissesFaults } from "./zeros.js";

export function planMetrics({
  design,
  dataPath,
  functions,
  groups,
  segments,
}: SelfTestPlan): Record<string, number> {
  const roles = [...functions].flatMap(([cell, own]) =>
    roleOf(own) && !isAdded(registerAt(dataPath, cell))
      ? [{ role: roleOf(own), width: registerAt(dataPath, cell).width }]
      : [],
  );
  const kernels = design.partition.kernels.filter(({ cells }) =>
    cells.some((cell) => dataPath.cells[cell].kind === "logic"),
  );
  const tests = groups.flatMap((group) => group.tests);
  const isRoot = ({ firstSegment, lastSegment }: (typeof groups)[number], index: number): boolean =>
    groups[index].tests.length > 0 &&
    !groups
      .slice(index + 1)
      .some((other) => other.firstSegment <= firstSegment && other.lastSegment >= lastSegment);
  return {
    testRegisters: roles.length,
    testRegisterBits: roles.reduce((bits, { width }) => bits + width, 0),
    cbilboRegisters: roles.filter(({ role }) => role === "cbilbo").length,
    kernels: kernels.length,
    widestKernel: kernels.reduce((widest, kernel) => Math.max(widest, inputWidth(kernel)), 0),
    patterns: tests.reduce((sum, { patterns }) => sum + patterns, 0),
    highestLatency: tests.reduce(
      (highest, { embedding }) => Math.max(highest, embedding.latency),
      1,
    ),
    sessions: groups.filter(isRoot).length,
    segments: segments.length,
    lowerBoundCycles: lowerBound(
      tests.map(({ patterns, embedding }) => patterns * embedding.latency),
      (left, right) => relationOf(tests[left].embedding, tests[right].embedding),
    ),
  };
}

/** Whether registers share a stage, or an added flip-flop stands between them. */
function cancelsSkew({ stages }: Generator): boolean {
  return stages.some(
    (own, at) => own.length > 1 || (own.length === 0 && stages[at + 1]?.length > 0),
  );
}

export function* planWarnings({ design, groups }: SelfTestPlan): Iterable<string> {
  const { kernels, goal } = design.partition;
  const tests = groups.flatMap((group) => group.tests);
  const isRandom = ({ embedding }: PlannedTest): boolean => embedding.strategy === "pseudo-random";
  const listed = (some: readonly PlannedTest[]): string =>
    listSome(
      some.map(
        ({ embedding, detections, testable }) =>
          `${kernels[embedding.kernel].name} (${formatPercent((100 * detections.length) / testable)})`,
      ),
    );

  const short = tests
    .filter((test) => isRandom(test) && !goal.patterns)
    .filter(({ detections, testable }) => 100 * detections.length < goal.coverage * testable);
  if (short.length > 0)
    yield `${goal.maxPatterns} patterns leave ${counted(short.length, "kernel")} below ${goal.coverage}%: ${listed(short)}.`;
  const incomplete = tests.filter(isCompleteButMissesFaults);
  if (incomplete.length > 0)
    yield `a complete test misses faults in ${counted(incomplete.length, "kernel")}: ${listed(incomplete)}. The all-zero pattern may need a higher \`maxPatterns\`.`;
  const wantsPlain = tests.some((test) => test.embedding.generator === "plain" && !isRandom(test));
  if (wantsPlain && groups.some(({ generators }) => generators.some(cancelsSkew)))
    yield "a plain LFSR cannot give some cone every pattern; its generator has added or shared stages.";
}
