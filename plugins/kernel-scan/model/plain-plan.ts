import { planChains, planOf, placedDesignOf, startingChains } from "scanloom/sdk/chains";
import type { ChainerContext, ChainerOptions } from "scanloom/sdk/chains";
import { centresUm, distanceCosts } from "scanloom/sdk/layout";
import type { StepContext } from "scanloom/sdk/plugin";
import type { ScanPlan } from "scanloom/sdk/test";

export const CHAINS_OPTION = {
  type: "integer",
  minimum: 1,
  maximum: 1000,
  default: 1,
  description: "The most chains.",
} as const;

/** The chains that the recipe `scan` makes: by wire length with a layout, else in netlist order. */
export async function plainPlan(
  context: StepContext<"netlist" | "selection">,
  options: Pick<ChainerOptions, "scanIn" | "scanOut" | "effort"> & { chains: number },
): Promise<ScanPlan> {
  const selection = context.get("selection");
  const chains = Math.min(options.chains, selection.elements.length);
  const limits = { ...options, chains, mixClocks: true };
  if (!context.find("layout")) return planOf(startingChains(selection, limits));
  const placed = context as ChainerContext;
  const centres = centresUm(placedDesignOf(placed), selection.elements);
  return planChains(placed, limits, distanceCosts(centres));
}
