import { Random } from "../../../core/math/random.js";
import { LabelSets } from "../../../core/circuit/structure/label-sets.js";

test("two unions have one index exactly when they have the same members", () => {
  const random = new Random(1);
  const sets = new LabelSets();
  const labels = [0, 1, 2, 3, 8, 9, 21, 64, 1000, 3_000_000];
  const singles = labels.map((label, bit) => ({ index: sets.of(label), members: 1 << bit }));
  const made = [{ index: 0, members: 0 }, ...singles];
  const pick = () => made[random.below(random.below(2) ? made.length : 1 + labels.length)];
  for (let round = 0; round < 5000; round++) {
    const [one, other] = [pick(), pick()];
    made.push({ index: sets.union(one.index, other.index), members: one.members | other.members });
  }
  const distinct = (keyOf) => new Set(made.map(keyOf)).size;
  const expected = distinct(({ members }) => members);
  expect(expected).toBeGreaterThan(300);
  expect(distinct(({ index }) => index)).toBe(expected);
  expect(distinct(({ index, members }) => `${index} ${members}`)).toBe(expected);
});
