import { placeTargets, unrollTest, type TestModel } from "scanloom/sdk/circuit";
import { BlockSimulator } from "scanloom/sdk/simulation";

/** What the launch of a pattern does to the scan flip-flops. */
export class Launches {
  /** The pattern's column of each flip-flop. */
  readonly columns: readonly number[];
  private readonly simulator: BlockSimulator;

  constructor({ logic, architecture, launch, inputs }: TestModel) {
    const { unroller, stimulus, start } = unrollTest(logic.netlist, architecture!, launch);
    const { problem } = placeTargets(
      {
        circuit: unroller.builder.finish(),
        inputs: Int32Array.from(stimulus.gates),
        outputs: Int32Array.from(stimulus.frame.stored.keys(), (bit) => start.stored.get(bit)!),
        legal: -1,
      },
      [],
    );
    this.simulator = new BlockSimulator(problem);
    this.columns = [...inputs.keys()].filter((column) => inputs[column].kind === "state");
  }

  /** For each pattern: the value of each flip-flop after the launch, and how many may have changed. */
  of(patterns: readonly Uint8Array[]): { state: Uint8Array; switched: number }[] {
    const { simulator, columns } = this;
    const results = [];
    for (let first = 0; first < patterns.length; first += simulator.width) {
      simulator.load(patterns.slice(first, first + simulator.width));
      for (const [lane, state] of simulator.responses().entries()) {
        const pattern = patterns[first + lane];
        let switched = 0;
        for (let at = 0; at < columns.length; at++)
          switched += Number(state[at] !== pattern[columns[at]]);
        results.push({ state, switched });
      }
    }
    return results;
  }
}
