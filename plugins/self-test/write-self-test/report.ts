import { formatValues } from "scanloom/sdk/netlist";
import { counted, listSome } from "scanloom/sdk/plugin";
import type { ReportSection } from "scanloom/sdk/report";
import { registerRows } from "../model/roles.js";
import { ATTRIBUTES, inputWidth, strategyName } from "../model/self-test.js";
import type { DesignChoice, SelfTest, SelfTestDesign } from "../model/self-test.js";
import { coverageChart, frontChart, MAXIMUM_CHARTED_TESTS, scheduleChart } from "./charts.js";
import { exposureCurve, type Curve } from "./coverage.js";
import { pathText } from "./description.js";
import { graphPicture, MAXIMUM_DRAWN_CELLS } from "./graph-picture.js";

const SHOWN_DIGITS = 8;

/** Its width, and its start in hexadecimal; self-test.json has all of it. */
function signatureText(bits: Uint8Array): string {
  const digits = BigInt(`0b${formatValues(bits)}`)
    .toString(16)
    .padStart(Math.ceil(bits.length / 4), "0");
  return `${bits.length}'h${digits.slice(0, SHOWN_DIGITS)}${digits.length > SHOWN_DIGITS ? "…" : ""}`;
}

export function registersSection({ plan }: SelfTest): ReportSection {
  const isDrawn = plan.dataPath.cells.length <= MAXIMUM_DRAWN_CELLS;
  const rows = registerRows(plan).map(({ name, width, role, holds, added }) => [
    name,
    width,
    [role?.toUpperCase() ?? [], holds ? "hold" : []].flat().join(", "),
    added ? "added" : "converted",
  ]);
  return {
    title: "Test registers",
    text: isDrawn
      ? "Data flows down, and back up on the purple lines. Registers are square, and dashed if added; the cells of a kernel have one colour."
      : `The register graph has ${plan.dataPath.cells.length} cells, too many to draw.`,
    svg: isDrawn ? graphPicture(plan) : undefined,
    table: { columns: ["Register", "Bits", "Role", "Origin"], rows },
  };
}

export function scheduleSection({ plan, signatures }: SelfTest): ReportSection {
  const rows = plan.groups.flatMap(({ tests, firstSegment, lastSegment }, group) => {
    const segments = [...new Set([firstSegment, lastSegment])].join(" to ");
    const signature = signatureText(signatures[group]);
    if (tests.length === 0) return [["sweep", segments, "", "", "", "", "", "", signature]];
    return tests.map(({ embedding, patterns }) => {
      const { kernel: index, paths, latency } = embedding;
      const strategy = strategyName(embedding);
      const kernel = plan.design.partition.kernels[index];
      const [from, to] = ["drive", "receive"].map((wanted) => {
        const own = paths.filter(({ direction }) => direction === wanted);
        return listSome(own.map((path) => pathText(plan, path)));
      });
      const { name } = kernel;
      return [name, segments, inputWidth(kernel), strategy, patterns, latency, from, to, signature];
    });
  });
  const cut =
    rows.length > MAXIMUM_CHARTED_TESTS ? ` The chart has the first ${MAXIMUM_CHARTED_TESTS}.` : "";
  return {
    title: "Self-test schedule",
    text: `${counted(plan.segments.length, "segment")}, each with ${plan.seedClocks} clocks to seed and ${plan.flushClocks} to flush. Tests of one colour share a signature.${cut}`,
    svg: scheduleChart(plan),
    table: {
      columns: [
        "Kernel",
        "Segments",
        "Inputs",
        "Strategy",
        "Patterns",
        "Latency",
        "From",
        "To",
        "Signature",
      ],
      rows,
    },
  };
}

export function frontSection(
  front: readonly SelfTestDesign[],
  { design, scores, advice }: DesignChoice,
): ReportSection {
  const rows = front.map((each, index) => [
    index + 1,
    ...ATTRIBUTES.map((name) => each.attributes[name]),
    scores[index].score,
    each === design ? "chosen" : scores[index].acceptable ? "" : "misses a requirement",
  ]);
  return {
    title: "Pareto front",
    text: [
      "Estimates for the kernels' tests alone; area is in bits of a pattern generator.",
      ...advice,
    ].join(" "),
    svg: frontChart(front, design),
    table: { columns: ["Design", "Area", "Time", "Impact", "Segments", "Score", ""], rows },
  };
}

export function coverageSection({ plan }: SelfTest, seen: Curve, clocks: number): ReportSection {
  return {
    title: "Coverage against clocks",
    text: "The self-test alone, on a part of the faults: the summary has the whole netlist, with and without a tester. Blue: the kernels' testable faults that have reached a signature register. Orange: the testable faults of all functional logic that have failed at the pins.",
    svg: coverageChart(exposureCurve(plan), seen, clocks),
  };
}
