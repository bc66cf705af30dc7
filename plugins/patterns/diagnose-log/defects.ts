/** One defect may show as several faults: a bridge as one for each value, for instance. */
import type { TestModel } from "scanloom/sdk/circuit";
import { addToGroup } from "scanloom/sdk/math";
import { describeSite, effectOf, siteOf } from "scanloom/sdk/test";

export interface Scored {
  /** Failures that the fault predicts and the chip has, that only the chip has, and only the fault. */
  explained: number;
  unexplained: number;
  mispredicted: number;
}

export interface ScoredClass extends Scored {
  readonly faultClass: number;
}

/** The classes of a model that together explain some failures. */
export interface Suspect extends Scored {
  readonly model: TestModel;
  readonly classes: readonly number[];
}

/** 1 for a perfect match, and 0 for nothing in common. */
export function scoreOf({ explained, unexplained, mispredicted }: Scored): number {
  return explained / (explained + unexplained + mispredicted);
}

/** For each defect that has one of these classes: all of its classes. */
function defectsWith({ logic, faults }: TestModel, classes: readonly number[]): number[][] {
  const byDefect = new Map<string, number[]>();
  faults.faultClass.forEach((each, fault) => {
    const { defect, label } = effectOf(faults, fault);
    if (defect === undefined && label === undefined) return;
    const key = defect ?? `${describeSite(logic.netlist, siteOf(faults, fault)).instance} ${label}`;
    addToGroup(byDefect, key, each);
  });
  const wanted = new Set(classes);
  return [...byDefect.values()].filter((own) => own.some((each) => wanted.has(each)));
}

/** The classes, and the others of their defects. */
export function withSiblings(model: TestModel, classes: readonly number[]): number[] {
  return [...new Set([...classes, ...defectsWith(model, classes).flat()])];
}

/** The faults of a defect act at different times, so their failures add up. Each joins if it improves the match. */
function combined(model: TestModel, [best, ...others]: readonly ScoredClass[]): Suspect {
  return others.reduce<Suspect>(
    (sum, { faultClass, explained, mispredicted }) => {
      const gained = Math.min(explained, sum.unexplained);
      const joined = {
        model,
        classes: [...sum.classes, faultClass],
        explained: sum.explained + gained,
        unexplained: sum.unexplained - gained,
        mispredicted: sum.mispredicted + mispredicted,
      };
      return scoreOf(joined) > scoreOf(sum) ? joined : sum;
    },
    { ...best, model, classes: [best.faultClass] },
  );
}

/** `scored` is in order, the best first. Suspects that are equally good keep that order. */
export function suspectsAmong(model: TestModel, scored: readonly ScoredClass[]): Suspect[] {
  const placeOf = new Map(scored.map(({ faultClass }, place) => [faultClass, place]));
  const defects = defectsWith(model, [...placeOf.keys()]).map((classes) =>
    [...new Set(classes)].flatMap((each) => placeOf.get(each) ?? []).sort((a, b) => a - b),
  );
  const inDefects = new Set(defects.flat());
  const alone = [...scored.keys()].filter((place) => !inDefects.has(place));
  const suspects = [...defects, ...alone.map((place) => [place])]
    .sort(([a], [b]) => a - b)
    .map((places) =>
      combined(
        model,
        places.map((place) => scored[place]),
      ),
    );
  return [...new Map(suspects.map((each) => [each.classes.join(), each])).values()];
}
