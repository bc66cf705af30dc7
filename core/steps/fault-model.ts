import type { Artifacts } from "../engine/names.js";
import { definePlugin, type ArtifactReader, type Plugin } from "../engine/plugin.js";
import { DftError } from "../errors.js";
import { modelsIn, withFurther, type FaultModel } from "../model/faults.js";

/** Spread it into the definition of a plugin `faults-NAME` that needs options or artifacts, and end its `run` with `withFaultModels`. */
export const FAULT_MODEL_STEP = {
  kind: "generator",
  provides: ["faultModel"],
  decides: ["fault model"],
} as const;

/** Makes these the fault models of the flow, after any that it has. */
export function withFaultModels(
  context: Pick<ArtifactReader, "find">,
  models: readonly FaultModel[],
): Pick<Artifacts, "faultModel"> {
  const constraints = context.find("constraints");
  const needsConstraints = context.find("knownProtocol")?.hasSlowPaths;
  if (needsConstraints && !constraints && models.some(({ atSpeed }) => atSpeed))
    throw new DftError("missing-file", {
      message:
        "the design has false or multicycle paths, which test.json does not list. Patterns at speed that ignore them fail good chips.",
      hint: "Give the design's SDC as well.",
    });
  const earlier = context.find("faultModel");
  const all = [
    ...(earlier ? modelsIn(earlier) : []),
    ...models.map((model) => (model.atSpeed ? { ...model, constraints } : model)),
  ];
  const twice = all.find((model, at) => all.findIndex(({ name }) => name === model.name) < at);
  if (twice)
    throw new DftError("bad-parameter", {
      message: `the fault model \`${twice.name}\` is named twice.`,
    });
  return { faultModel: withFurther(all) };
}

/** A plugin, `faults-NAME`, whose step makes this a fault model of the flow. */
export function defineFaultModel({
  summary,
  ...faultModel
}: FaultModel & { readonly summary: string }): Plugin {
  const { name, atSpeed, faults } = faultModel;
  const isPlain = typeof faults !== "function" && faults.every(({ when }) => !when?.length);
  return definePlugin({
    ...FAULT_MODEL_STEP,
    name: `faults-${name}`,
    summary,
    traits: atSpeed ? ["at-speed faults"] : isPlain ? [] : ["conditional faults"],
    run: (context) => withFaultModels(context, [faultModel]),
  });
}

/** For the `refuses` of a method that can test only for faults which always act. */
export function stuckAtOnly(
  reason: string,
): Record<"at-speed faults" | "conditional faults", string> {
  return { "at-speed faults": reason, "conditional faults": reason };
}
