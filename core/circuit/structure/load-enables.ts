import { Random } from "../../math/random.js";
import { X, type Bit } from "../../model/logic.js";
import { portBits } from "../../model/ports.js";
import { evaluateCircuit } from "../circuit.js";
import { bitIndex } from "../logic-model.js";
import type { FlipFlopGraph } from "./flip-flop-graph.js";

export interface LoadEnables {
  /** Each port with the level that loads. */
  readonly levels: ReadonlyMap<string, Bit>;
  /** By vertex of a HOLD flip-flop: its port. */
  readonly portOf: ReadonlyMap<number, string>;
}

/** Proving an enable takes a pass over the design, so random states first rule out the data ports. */
const SAMPLES = 32;

/** The value of each gate for random ports and flip-flops. */
function sampleValues(graph: FlipFlopGraph): Uint8Array[] {
  const { circuit, ports, bits } = graph.logic;
  const steady = graph.paths().mode.values;
  const free = [
    ...ports.map(({ input }) => input),
    ...bits.filter(({ kind }) => kind === "flip-flop").map(({ output }) => output),
  ].filter((gate) => steady[gate] === X);
  return new Random(1).patterns(SAMPLES, free.length).map((pattern) => {
    const values = steady.slice();
    free.forEach((gate, at) => (values[gate] = pattern[at]));
    evaluateCircuit(circuit, values);
    return values;
  });
}

/**
 * The ports that do nothing but choose whether some flip-flops load or keep their value. It goes by
 * function, so an enable pin and a multiplexer with feedback are alike.
 */
export function findLoadEnables(graph: FlipFlopGraph): LoadEnables {
  const { logic, instances, successors } = graph;
  const levels = new Map<string, Bit>();
  const portOf = new Map<number, string>();
  let samples: Uint8Array[] | undefined;
  for (const { index, reference } of portBits(logic.netlist)) {
    const readers = successors[graph.portVertex(index)];
    if (readers.length === 0 || !readers.every((vertex) => graph.hasSelfLoop(vertex))) continue;
    const bits = readers.map((vertex) => logic.bits[bitIndex(logic, instances[vertex], 0)]);
    const changesIn = (values: Uint8Array): boolean =>
      bits.some(({ next, output }) => values[next] === (values[output] ^ 1));
    samples ??= sampleValues(graph);
    for (const [level, idle] of [
      [1, 0],
      [0, 1],
    ] as const) {
      const { input } = logic.ports[index];
      if (samples.some((values) => values[input] === idle && changesIn(values))) continue;
      const { values, source, inverted } = graph.paths([[reference, idle]]).mode;
      const keeps = bits.every(
        ({ next, output }) => values[next] === X && source[next] === output && !inverted[next],
      );
      const loading = keeps && graph.holding([[reference, level]]);
      if (!loading || readers.every((vertex) => loading.hasSelfLoop(vertex))) continue;
      levels.set(reference, level);
      for (const vertex of readers) portOf.set(vertex, reference);
    }
  }
  return { levels, portOf };
}
