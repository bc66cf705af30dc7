import { X } from "../../model/logic.js";
import type { Bit } from "../../model/logic.js";
import { portBits } from "../../model/ports.js";
import { bitIndex } from "../circuit/logic-model.js";
import type { FlipFlopGraph } from "./flip-flop-graph.js";

export interface LoadEnables {
  /** Each port with the level that loads. */
  readonly levels: ReadonlyMap<string, Bit>;
  /** By vertex of a HOLD flip-flop: its port. */
  readonly portOf: ReadonlyMap<number, string>;
}

/**
 * The ports that do nothing but choose whether some flip-flops load or keep their value. It goes by
 * function, so an enable pin and a multiplexer with feedback are alike.
 */
export function findLoadEnables(graph: FlipFlopGraph): LoadEnables {
  const { logic, instances, successors } = graph;
  const levels = new Map<string, Bit>();
  const portOf = new Map<number, string>();
  for (const { index, reference } of portBits(logic.netlist)) {
    const readers = successors[graph.portVertex(index)];
    if (readers.length === 0 || !readers.every((vertex) => graph.hasSelfLoop(vertex))) continue;
    for (const level of [1, 0] as const) {
      const { values, source, inverted } = graph.paths([[reference, level ? 0 : 1]]).mode;
      const keeps = readers.every((vertex) => {
        const { next, output } = logic.bits[bitIndex(logic, instances[vertex], 0)];
        return values[next] === X && source[next] === output && !inverted[next];
      });
      const loading = keeps && graph.holding([[reference, level]]);
      if (!loading || readers.every((vertex) => loading.hasSelfLoop(vertex))) continue;
      levels.set(reference, level);
      for (const vertex of readers) portOf.set(vertex, reference);
    }
  }
  return { levels, portOf };
}
