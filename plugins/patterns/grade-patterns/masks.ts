import { AND, CircuitBuilder, INPUT, type TestProblem } from "scanloom/sdk/circuit";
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
  const { inputs, outputs } = problem;
  const builder = new CircuitBuilder(problem.circuit);
  const masks = outputs.map(() => builder.add(INPUT, []));
  const masked = outputs.map((gate, index) => builder.add(AND, [gate, masks[index]]));
  const rows = patterns.map((pattern) => {
    const row = new Uint8Array(inputs.length + outputs.length);
    row.set(pattern.inputs);
    row.set(
      pattern.outputs.map((value) => Number(value !== X)),
      inputs.length,
    );
    return row;
  });
  const circuit = builder.finish();
  return {
    problem: {
      ...problem,
      circuit,
      inputs: Int32Array.from([...inputs, ...masks]),
      outputs: masked,
    },
    rows,
  };
}
