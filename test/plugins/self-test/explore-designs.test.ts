import { Random } from "../../../core/math/random.js";
import { explore } from "../../../plugins/self-test/explore-designs/explore.js";
import { evaluate, Front } from "../../../plugins/self-test/explore-designs/space.js";

/** Each embedding uses some of ten registers, which are paid for once. */
function randomSpace(seed, kernels = 2 + (seed % 4)) {
  const random = new Random(seed);
  let count = 0;
  const choices = Array.from({ length: kernels }, () =>
    Array.from({ length: 1 + random.below(4) }, () => count++),
  );
  const clocks = choices.flatMap((own) => {
    const patterns = 10 + random.below(200);
    return own.map(() => patterns * (random.below(4) ? 1 : 2));
  });
  const uses = clocks.map(() => [random.below(10), random.below(10)]);
  const table = clocks.map(() => clocks.map(() => random.below(6)));
  const sharesHardware = (left, right) => uses[left].some((each) => uses[right].includes(each));
  return {
    choices,
    clocks,
    sharesHardware,
    relation: (left, right) =>
      Math.min(
        sharesHardware(left, right) ? 0 : 2,
        table[Math.min(left, right)][Math.max(left, right)],
      ),
    price(chosen) {
      const registers = [...new Set(chosen.flatMap((each) => uses[each]))];
      return {
        area: registers.reduce((sum, register) => sum + 4 + register, 0),
        impact: Number(registers.includes(0)),
      };
    },
  };
}

const textsOf = (all) => [...new Set(all.map((own) => JSON.stringify(own)))].sort();
const isWithin = (own, other) => Object.keys(other).every((name) => own[name] <= other[name]);

function paretoFront(space, limits = {}) {
  const all = space.choices
    .reduce(
      (designs, own) => designs.flatMap((chosen) => own.map((each) => [...chosen, each])),
      [[]],
    )
    .map((chosen) => evaluate(space, chosen).attributes)
    .filter((own) => isWithin(own, limits));
  return all.filter((own) => !all.some((other) => isWithin(other, own) && !isWithin(own, other)));
}

async function explored(space, limit, limits) {
  const front = new Front(limits);
  const exact = await explore(space, front, {
    limit,
    random: new Random(1),
    pause: async () => {},
  });
  return { exact, points: front.items.map(({ attributes }) => attributes) };
}

test("branch and bound finds the front that full enumeration does, with limits too", async () => {
  let points = 0;
  for (let seed = 1; seed <= 200; seed++) {
    const space = randomSpace(seed);
    const limits = [{}, { area: 45 }, { time: 350, impact: 0 }][seed % 3];
    const found = await explored(space, 100000, limits);
    expect(found.exact).toBe(true);
    expect(textsOf(found.points)).toEqual(textsOf(paretoFront(space, limits)));
    points += found.points.length;
  }
  expect(points).toBeGreaterThan(300);
});

test("beyond its limit the search says so, and still finds the smallest and the quickest design", async () => {
  const space = randomSpace(3, 7);
  const { exact, points } = await explored(space, 4);
  const least = (all) => ["area", "time"].map((name) => Math.min(...all.map((own) => own[name])));
  expect(exact).toBe(false);
  expect(least(points)).toEqual(least(paretoFront(space)));
});
