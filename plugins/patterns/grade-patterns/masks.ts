import { AND, INPUT } from "scanloom/sdk/circuit";
import type { TestProblem } from "scanloom/sdk/circuit";
import { X } from "scanloom/sdk/netlist";
import type { Pattern } from "scanloom/sdk/test";

/**
 * Hides from the fault simulator the outputs that a pattern does not compare: each output gets an
 * AND gate with a new input, which the returned rows set.
 */
export function withMasks(
  problem: TestProblem,
  patterns: readonly Pattern[],
): { problem: TestProblem; rows: Uint8Array[] } {
  const { circuit, inputs, outputs } = problem;
  const kind = [...circuit.kind];
  const faninStart = [...circuit.faninStart];
  const fanin = [...circuit.fanin];
  for (const output of outputs) {
    faninStart.push(fanin.length, fanin.push(output, kind.length));
    kind.push(INPUT, AND);
  }
  const masks = outputs.map((_, index) => circuit.size + 2 * index);
  const rows = patterns.map((pattern) => {
    const row = new Uint8Array(inputs.length + outputs.length);
    row.set(pattern.inputs);
    row.set(
      pattern.outputs.map((value) => Number(value !== X)),
      inputs.length,
    );
    return row;
  });
  const masked = {
    size: kind.length,
    kind: Uint8Array.from(kind),
    faninStart: Int32Array.from(faninStart),
    fanin: Int32Array.from(fanin),
  };
  return {
    problem: {
      ...problem,
      circuit: masked,
      inputs: Int32Array.from([...inputs, ...masks]),
      outputs: masks.map((gate) => gate + 1),
    },
    rows,
  };
}
