import { FEEDBACK_BUDGET, minimumFeedbackSet } from "../../math/graphs/feedback-set.js";
import type { Candidates, Choice } from "./choice.js";

/** `nodes` bounds the search of each integer program; 0 leaves the reductions and a greedy choice. */
export async function breakCycles(
  { graph, weights, required }: Candidates,
  selfLoops: boolean,
  nodes = FEEDBACK_BUDGET.nodes,
): Promise<Choice> {
  const budget = { ...FEEDBACK_BUDGET, nodes, rounds: nodes > 0 ? FEEDBACK_BUDGET.rounds : 0 };
  const set = await minimumFeedbackSet(graph.among(required, selfLoops), weights, budget);
  return { scanned: new Set([...required, ...set.vertices]), optimal: set.optimal };
}
