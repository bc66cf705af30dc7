/** Holding an accepted design against others, one at a time (Lin, section 9.7). */
import { DftError } from "scanloom/sdk/plugin";
import { learn, scoreOf, type Penalty, type Preference, type Values } from "./score.js";

export interface Standing {
  readonly penalties: readonly Penalty[];
  /** The accepted design, whose values are the requirements from here on. */
  readonly chosen: number;
}

/**
 * A comparison that the accepted design wins is remembered. One that it loses changes the penalties
 * as little as it takes, and the design that then scores best is accepted: of the `acceptable` ones,
 * and of those that have won a comparison.
 */
export async function reconsider(
  start: Standing,
  values: Values,
  acceptable: readonly number[],
  comparisons: readonly Preference[],
): Promise<Standing> {
  let { penalties, chosen } = start;
  let won: Preference[] = [];
  const candidates = new Set([...acceptable, chosen]);
  for (const comparison of comparisons) {
    const { better, worse } = comparison;
    const text = `${better + 1}>${worse + 1}`;
    if ((better === chosen) === (worse === chosen)) {
      throw new DftError("bad-option", {
        message: `\`reconsider\` has ${text}, but the choice at that point is design ${chosen + 1}.`,
        hint: `Compare design ${chosen + 1} with another one, or use \`prefer\`.`,
      });
    }
    if (better === chosen) {
      won.push({ ...comparison, objections: [] });
      continue;
    }
    const learnt = await learn(penalties, values, [...won, comparison]);
    if (!learnt) {
      throw new DftError("conflicting-preferences", {
        message: `no weights satisfy ${text} of \`reconsider\`, with the comparisons before it.`,
        hint: "Remove one, or give a reason in which the preferred design is better.",
      });
    }
    const lead = (design: number): number => scoreOf(learnt, values[design], values[worse]);
    [chosen] = [...candidates.add(better)].sort((a, b) => lead(b) - lead(a));
    [penalties, won] = [learnt, []];
  }
  return { penalties, chosen };
}
