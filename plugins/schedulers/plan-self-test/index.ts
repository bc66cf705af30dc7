import { relationOf } from "../../../core/compute/self-test/conflicts.js";
import { roleOf } from "../../../core/compute/self-test/roles.js";
import { lowerBound } from "../../../core/compute/self-test/schedule.js";
import { definePlugin } from "../../../core/engine/plugin.js";
import { isAdded, registerAt } from "../../../core/model/data-path.js";
import { inputWidth } from "../../../core/model/self-test.js";
import type { SelfTestPlan } from "../../../core/model/self-test.js";
import { counted, listSome } from "../../../core/text.js";
import { planSelfTest } from "./plan.js";

function planMetrics({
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

export default definePlugin({
  name: "plan-self-test",
  kind: "scheduler",
  summary: "Schedule the chosen tests, seed their generators and join their signature registers.",
  options: {
    type: "object",
    additionalProperties: false,
    properties: {
      signatureBits: {
        type: "integer",
        minimum: 2,
        maximum: 128,
        default: 16,
        description: "The least width of a signature; a fault escapes n bits about once in 2^n.",
      },
      sweepClocks: {
        type: "integer",
        minimum: 1,
        maximum: 16777216,
        default: 512,
        description: "The length of the last segment, which tests switches and spare registers.",
      },
      seeds: {
        type: "integer",
        minimum: 1,
        default: 4,
        description: "Seeds to try for each generator.",
      },
      shiftOut: { type: "boolean", default: false, description: "Also shift each signature out." },
    },
  },
  needs: ["designChoice"],
  provides: ["selfTestPlan"],
  async run(context, options) {
    const plan = await planSelfTest(context.get("designChoice").design, options, context);
    const { kernels, goal } = plan.design.partition;
    const tests = plan.groups.flatMap((group) => group.tests);
    const short = tests
      .filter(({ embedding }) => embedding.strategy === "pseudo-random" && !goal.patterns)
      .filter(({ detections, testable }) => 100 * detections.length < goal.coverage * testable)
      .map(
        ({ embedding, detections, testable }) =>
          `${kernels[embedding.kernel].name} (${((100 * detections.length) / testable).toFixed(2)}%)`,
      );
    if (short.length > 0)
      context.warn(
        `${goal.maxPatterns} patterns leave ${counted(short.length, "kernel")} below ${goal.coverage}%: ${listSome(short)}.`,
      );
    const padded = plan.groups
      .flatMap(({ generators }) => generators)
      .some(({ stages }) =>
        stages.some(
          (own, at) => own.length > 1 || (own.length === 0 && stages[at + 1]?.length > 0),
        ),
      );
    if (
      padded &&
      tests.some(
        ({ embedding }) =>
          embedding.generator === "plain" && embedding.strategy !== "pseudo-random",
      )
    )
      context.warn(
        "a plain LFSR cannot give some cone every pattern; its generator has added or shared stages.",
      );
    context.metrics(planMetrics(plan));
    return { selfTestPlan: plan };
  },
});
