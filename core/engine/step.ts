import { DftError, type SourceLocation } from "../errors.js";
import type { ArtifactKind, ArtifactName, Plugin } from "./plugin.js";

/** A step that will run, with its final options. */
export interface PlannedStep {
  readonly id: string;
  readonly plugin: Plugin;
  readonly options: Readonly<Record<string, unknown>>;
  readonly location: SourceLocation;
  /** The id of the recipe's step, which may give several that run in turn. */
  readonly origin?: string;
  /** Stale artifacts that are dropped before it runs, since it starts to make them again. */
  readonly discards?: readonly ArtifactName[];
}

type Kinds = Readonly<Record<string, ArtifactKind | undefined>>;

function traitsOf({ plugin: { traits = [], provides = [] }, options }: PlannedStep): string[] {
  return [...(typeof traits === "function" ? traits(options) : traits), ...provides];
}

/** Fails if one of the steps refuses what the other brings, whichever comes first. */
export function checkTraits(
  step: PlannedStep,
  earlier: readonly PlannedStep[],
  kinds: Kinds,
): void {
  const nameOf = ({ id, plugin }: PlannedStep): string =>
    id === plugin.name ? `\`${id}\`` : `\`${id}\` (${plugin.name})`;
  for (const other of earlier) {
    for (const [refuser, bringer] of [
      [step, other],
      [other, step],
    ]) {
      for (const [trait, reason] of Object.entries(refuser.plugin.refuses ?? {})) {
        if (!traitsOf(bringer).includes(trait)) continue;
        throw new DftError("incompatible-steps", {
          message: `${nameOf(bringer)} and ${nameOf(refuser)} do not go together: the first brings ${kinds[trait]?.noun ?? trait}, and the second ${reason}.`,
          hint: "Leave one of them out. docs/choosing.md says which methods combine.",
          location: step.location,
        });
      }
    }
  }
}

/** Checks a step against the ones before it. */
export function checkStep(step: PlannedStep, earlier: readonly PlannedStep[], kinds: Kinds): void {
  const { id, plugin, location } = step;
  const stepWith = (
    list: "provides" | "writes" | "decides",
    entry: string,
  ): PlannedStep | undefined =>
    earlier.find((other) => other.plugin[list]?.some((each) => each === entry));
  if (!plugin.run) {
    const message = `\`${plugin.name}\` only taps hooks, and cannot be a step.`;
    throw new DftError("bad-step", {
      message,
      hint: "Naming it under `plugins` is enough.",
      location,
    });
  }
  checkTraits(step, earlier, kinds);
  for (const name of plugin.needs ?? []) {
    if (stepWith("provides", name)) continue;
    const help = kinds[name];
    const remedy = help?.remedy ?? "add an earlier step that provides it";
    const message = `\`${id}\` needs ${help?.noun ?? `\`${name}\``}: ${remedy}.`;
    throw new DftError("missing-artifact", { message, location });
  }
  for (const name of plugin.needsFiles ?? []) {
    if (stepWith("writes", name)) continue;
    const message = `\`${id}\` needs ${name}: add an earlier step that writes it.`;
    throw new DftError("missing-artifact", { message, location });
  }
  for (const [list, verb] of [
    ["decides", "decide the"],
    ["writes", "write"],
  ] as const) {
    for (const entry of plugin[list] ?? []) {
      const other = stepWith(list, entry);
      if (!other || (list === "decides" && other.origin === step.origin)) continue;
      throw new DftError("conflicting-steps", {
        message: `\`${other.id}\` and \`${id}\` both ${verb} ${entry}.`,
        hint: `Remove one. To replace an inherited step, give yours its id: \`id: ${other.id}\`.`,
        location,
      });
    }
  }
}
