/**
 * The order of the steps. It follows which artifacts each step makes stale, and before a step that
 * wants a stale one it puts the steps that renew it, or refuses the recipe.
 */
import { DftError, type SourceLocation } from "../errors.js";
import { AGAIN, type ArtifactKind, type ArtifactName } from "./plugin.js";
import type { PlannedStep } from "./step.js";

/** Only artifacts that follow each other in a circle could need more. */
const MAXIMUM_RENEWALS = 200;

/** What is known of an artifact that some step has provided. */
interface Standing {
  /** The step that made it, and those that refined it since. */
  readonly makers: readonly PlannedStep[];
  /** It is a plan that has been carried out. */
  settled?: boolean;
  /** The step that made it stale, and the entry of `follows` that renews it. */
  stale?: { readonly since: PlannedStep; readonly renewal: string; readonly isDraft?: boolean };
  /** An exporter that ran while it was fresh: those files and a renewed one would disagree. */
  exportedBy?: PlannedStep;
}

function wantsOf({ plugin: { needs = [], uses = [] } }: PlannedStep): ArtifactName[] {
  return [...needs, ...uses];
}

function providesOf({ plugin }: PlannedStep): readonly ArtifactName[] {
  return plugin.provides ?? [];
}

export class Schedule {
  readonly steps: PlannedStep[] = [];
  readonly warnings: string[] = [];
  private readonly standings = new Map<ArtifactName, Standing>();
  private renewals = 0;

  /** `stepOf` makes a step of a plugin, with its default options. */
  constructor(
    private readonly kinds: Readonly<Record<string, ArtifactKind | undefined>>,
    private readonly stepOf: (plugin: string, location: SourceLocation) => Promise<PlannedStep>,
  ) {}

  async add(step: PlannedStep): Promise<void> {
    if (step.plugin.kind === "exporter") await this.renewResults();
    for (let name; (name = wantsOf(step).find((each) => this.isDue(each, step)));)
      await this.renew(name, `\`${step.id}\``);
    this.steps.push(step);
    this.record(step);
  }

  /** Renews what the metrics speak of, unless files already describe the design as it was. */
  private async renewResults(): Promise<void> {
    for (const name of [...this.standings.keys()]) {
      const { stale, exportedBy } = this.standings.get(name) ?? {};
      if (stale && !exportedBy && this.kinds[name]?.renewedFor === "results")
        await this.renew(name, "the result");
    }
  }

  /** Renews the results, and warns of each step that came too late for the files. */
  async finish(): Promise<void> {
    await this.renewResults();
    for (const { stale, exportedBy } of this.standings.values()) {
      if (stale && exportedBy)
        this.warnings.push(
          `\`${stale.since.id}\` runs after the export, so the files and the coverage lack its change. Put it before the steps that it should affect.`,
        );
    }
  }

  private isDue(name: ArtifactName, step: PlannedStep): boolean {
    const { stale } = this.standings.get(name) ?? {};
    if (!stale || stale.renewal === step.plugin.name) return false;
    const { renewedFor } = this.kinds[name] ?? {};
    return !Array.isArray(renewedFor) || renewedFor.includes(step.plugin.kind);
  }

  private record(step: PlannedStep): void {
    const provides = providesOf(step);
    const inputs = this.inputsOf(step);
    for (const [name, standing] of this.standings) {
      const { until, renewedFor } = this.kinds[name] ?? {};
      if (until && provides.includes(until) && inputs.has(name))
        Object.assign(standing, { settled: true, stale: undefined });
      if (step.plugin.kind === "exporter" && renewedFor === "results" && !standing.stale)
        standing.exportedBy ??= step;
    }
    this.markStale(step);
    for (const name of provides) {
      const refined = wantsOf(step).includes(name) ? this.standings.get(name) : undefined;
      const renewal = step.plugin.drafts?.[name];
      const stale = renewal === undefined ? undefined : { since: step, renewal, isDraft: true };
      this.standings.set(name, { makers: [...(refined?.makers ?? []), step], stale });
    }
  }

  /** What a step wants, and all that was wanted or provided on the way to that. */
  private inputsOf(step: PlannedStep): Set<ArtifactName> {
    const inputs = new Set(wantsOf(step));
    for (const name of inputs) {
      for (const maker of this.standings.get(name)?.makers ?? [])
        for (const each of [...wantsOf(maker), ...providesOf(maker)]) inputs.add(each);
    }
    return inputs;
  }

  private isReplaced(name: ArtifactName, step: PlannedStep): boolean {
    const { hasDefault = false, recordOf } = this.kinds[name] ?? {};
    const makers = this.standings.get(name)?.makers;
    const recorder = recordOf && makers?.find((maker) => providesOf(maker).includes(recordOf));
    if (recorder && !providesOf(step).includes(recordOf))
      this.warnings.push(
        `the ${name} of \`${step.id}\` do not reach the ${recordOf}, which \`${recorder.id}\` has built already.`,
      );
    return !recorder && (makers !== undefined || hasDefault);
  }

  private markStale(step: PlannedStep): void {
    const provides = providesOf(step);
    const kept = [...provides, ...(step.plugin.preserves ?? [])];
    const changed = new Set<string>(provides.filter((name) => this.isReplaced(name, step)));
    for (const source of changed) {
      for (const [name, standing] of this.standings) {
        const { follows = {} } = this.kinds[name] ?? {};
        if (!(source in follows) || kept.includes(name) || standing.settled) continue;
        changed.add(name);
        if (standing.stale?.renewal === AGAIN || standing.stale?.isDraft) continue;
        const [, renewal] = Object.entries(follows).find(
          ([each]) => changed.has(each) || provides.includes(each as ArtifactName),
        )!;
        standing.stale = { since: step, renewal };
      }
    }
  }

  private async renew(name: ArtifactName, wantedBy: string): Promise<void> {
    const { stale, exportedBy } = this.standings.get(name)!;
    const { since, renewal } = stale!;
    const refuse = (obstacle: string, before: PlannedStep): never => {
      throw new DftError("stale-artifact", {
        message: `${wantedBy} needs ${this.kinds[name]!.noun} for the design as \`${since.id}\` leaves it, but ${obstacle}.`,
        hint: `Put \`${since.id}\` before \`${before.id}\`. If its change is harmless, its plugin can list \`${name}\` under \`preserves\`.`,
        location: since.location,
      });
    };
    if (exportedBy) refuse(`\`${exportedBy.id}\` has written files of the old one`, exportedBy);
    if (++this.renewals > MAXIMUM_RENEWALS) refuse("each renewal makes it stale again", since);
    if (renewal !== AGAIN) return this.add(await this.stepOf(renewal, since.location));

    const makers = this.makersOf(name);
    // A step that also provides something fresh, such as the netlist, would undo later work.
    const isSource = (each: string): boolean =>
      Object.values(this.kinds).some((kind) => each in (kind?.follows ?? {}));
    const obstacle = makers.find((step) =>
      providesOf(step).some((each) => !this.standings.get(each)?.stale && isSource(each)),
    );
    if (obstacle) refuse(`\`${obstacle.id}\` made it earlier and cannot run twice`, obstacle);
    const discards = makers.flatMap(providesOf).filter((each) => this.isMadeAgain(each));
    const checks = this.steps.filter(
      (step) =>
        ["verifier", "checker"].includes(step.plugin.kind) &&
        !step.discards &&
        [providesOf(step), step.plugin.needsFiles ?? []].every(({ length }) => length === 0) &&
        wantsOf(step).some((each) => discards.includes(each)),
    );
    for (const each of discards) this.standings.delete(each);
    for (const step of [...makers, ...checks]) {
      const id = `${step.id}-again`;
      await this.add({ ...step, id, discards: step === makers[0] ? discards : [] });
    }
  }

  private isMadeAgain(name: ArtifactName): boolean {
    return this.standings.get(name)?.stale?.renewal === AGAIN;
  }

  /** In order: the makers of an artifact, and of all that is stale among what they take and give. */
  private makersOf(name: ArtifactName): PlannedStep[] {
    const makers = new Set(this.standings.get(name)!.makers);
    for (const step of makers) {
      for (const each of [...wantsOf(step), ...providesOf(step)])
        if (this.isMadeAgain(each))
          for (const maker of this.standings.get(each)!.makers) makers.add(maker);
    }
    return this.steps.filter((step) => makers.has(step));
  }
}
