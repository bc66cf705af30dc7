import { definePlugin, type Plugin } from "../engine/plugin.js";
import type { FaultModel } from "../model/faults.js";

/** A plugin, `faults-NAME`, whose step makes this the fault model of the flow. */
export function defineFaultModel({
  summary,
  ...faultModel
}: FaultModel & { readonly summary: string }): Plugin {
  const { name, atSpeed, faults } = faultModel;
  const isPlain = typeof faults !== "function" && faults.every(({ when }) => !when?.length);
  return definePlugin({
    name: `faults-${name}`,
    kind: "generator",
    summary,
    provides: ["faultModel"],
    decides: ["fault model"],
    traits: atSpeed ? ["at-speed faults"] : isPlain ? [] : ["conditional faults"],
    run: (context) => ({
      faultModel: atSpeed
        ? { ...faultModel, constraints: context.find("constraints") }
        : faultModel,
    }),
  });
}

/** For the `refuses` of a method that can test only for faults which always act. */
export function stuckAtOnly(
  reason: string,
): Record<"at-speed faults" | "conditional faults", string> {
  return { "at-speed faults": reason, "conditional faults": reason };
}
