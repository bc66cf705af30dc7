import { Random } from "../../../core/math/random.js";
import { choosePartners } from "../../../plugins/self-test/plan-self-test/merge.js";

test("Lin's example 8.2 needs one more register, R4", async () => {
  const widths = { 1: 6, 2: 8, 3: 12 };
  const signatures = [
    [1, [2, 4, 5]],
    [2, [1, 4]],
    [2, [1, 3, 6]],
    [3, [2, 6, 7]],
  ].map(([own, partners]) => ({ missingBits: 16 - widths[own], partners }));
  const partnerAt = (register) => ({ width: widths[register] ?? 16, cost: Number(register > 3) });
  expect(await choosePartners(signatures, partnerAt, 1)).toEqual(new Set([1, 2, 3, 4]));
});

test("partners and added flip-flops cost no more than any other choice", async () => {
  for (let seed = 1; seed <= 25; seed++) {
    const random = new Random(seed);
    const registers = Array.from({ length: 7 }, () => ({
      width: 1 + random.below(10),
      cost: random.below(8),
    }));
    const signatures = Array.from({ length: 3 }, () => ({
      missingBits: 1 + random.below(14),
      partners: [...registers.keys()].filter(() => random.below(2)),
    }));
    const costOf = (chosen) => {
      const sum = (list, key) => list.reduce((total, each) => total + registers[each][key], 0);
      const lacking = signatures.map(
        ({ missingBits, partners }) =>
          missingBits -
          sum(
            partners.filter((each) => chosen.includes(each)),
            "width",
          ),
      );
      return sum(chosen, "cost") + 1.5 * Math.max(0, ...lacking);
    };
    const all = Array.from({ length: 128 }, (_, subset) =>
      costOf([...registers.keys()].filter((at) => (subset >> at) & 1)),
    );
    const chosen = await choosePartners(signatures, (register) => registers[register], 1.5);
    expect(costOf([...chosen])).toBe(Math.min(...all));
  }
});
