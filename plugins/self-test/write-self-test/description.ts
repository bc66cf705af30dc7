/** self-test.json: the test plan, by the user's names. */
import { formatValues } from "scanloom/sdk/netlist";
import { formatPolynomial } from "../design/polynomials.js";
import { registerRows } from "../model/roles.js";
import { firstPatternClock, strategyName } from "../model/self-test.js";
import type {
  IPath,
  PlannedTest,
  RegisterBit,
  SelfTest,
  SelfTestPlan,
} from "../model/self-test.js";

/** In the direction of the data: `a > switch_3:1 > b`, with the select value of each switch. */
export function pathText(
  { dataPath: { cells } }: SelfTestPlan,
  { direction, end, hops, created }: IPath,
): string {
  const names = hops.map(
    ({ cell, input }) => cells[cell].name + (input === undefined ? "" : `:${input}`),
  );
  const outwards = [...(created ? ["(new multiplexer)"] : names), cells[end].name];
  return (direction === "drive" ? outwards.reverse() : outwards).join(" > ");
}

function testOf(plan: SelfTestPlan, { embedding, patterns }: PlannedTest): object {
  const { kernel, latency, paths, endClocks, settings } = embedding;
  const first = firstPatternClock(plan, embedding);
  const phases = [...settings].map(([cell, values]) => [
    plan.dataPath.cells[cell].name,
    values.map((each) => each ?? "-").join(""),
  ]);
  return {
    kernel: plan.design.partition.kernels[kernel].name,
    strategy: strategyName(embedding),
    patterns,
    latency,
    paths: paths.map((path, index) => ({
      direction: path.direction,
      route: pathText(plan, path),
      firstClock: first + endClocks[index],
    })),
    controls: Object.fromEntries(phases),
  };
}

export function describeSelfTest({ plan, ports, signatures }: SelfTest): object {
  const bitName = ({ cell, bit }: RegisterBit): string =>
    `${plan.dataPath.cells[cell].name}[${bit}]`;
  const { seedClocks, flushClocks, unloadClocks, counter, segments } = plan;
  return {
    version: 1,
    method: plan.design.partition.method,
    ports,
    registers: registerRows(plan),
    controller: {
      seedClocks,
      flushClocks,
      unloadClocks,
      counter: {
        polynomial: formatPolynomial(counter.polynomial),
        start: formatValues(counter.start),
      },
    },
    segments,
    groups: plan.groups.map(
      ({ firstSegment, lastSegment, tests, generators, analysers }, group) => ({
        firstSegment,
        lastSegment,
        tests: tests.map((test) => testOf(plan, test)),
        generators: generators.map(({ polynomial, seedTaps, stages }) => ({
          polynomial: polynomial && formatPolynomial(polynomial),
          seedTaps,
          stages: stages.map((holders) => holders.map(bitName).join(" ")),
        })),
        analysers: analysers.map(({ polynomial, stages, stirred }) => ({
          polynomial: formatPolynomial(polynomial),
          stirred,
          stages: stages.map(bitName),
        })),
        signature: formatValues(signatures[group]),
      }),
    ),
  };
}
