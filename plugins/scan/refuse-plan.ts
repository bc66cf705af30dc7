/** A plan may come from anyone's chainer, so the steps that build one check it. */
import { forbiddenConnection } from "scanloom/sdk/chains";
import { DftError, type StepContext } from "scanloom/sdk/plugin";

export function refusePlan(message: string): never {
  const hint = "Use another chainer, or correct this one.";
  throw new DftError("bad-scan-plan", { message, hint });
}

export function refuseForbidden(context: StepContext<"scanPlan">): void {
  const [from, to] = forbiddenConnection(context, context.get("scanPlan")) ?? [];
  if (from && to)
    refusePlan(`the scan plan connects ${from.name} to ${to.name}, which a plugin forbids.`);
}
