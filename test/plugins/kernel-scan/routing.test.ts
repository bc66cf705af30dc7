/** Routing constraints, against every arrangement that meets them. */
import { Random } from "../../../core/math/random.js";
import {
  configureChains,
  usableLimits,
} from "../../../plugins/kernel-scan/scheduling/configure.js";
import { overlappedCycles, partsOf, permutations } from "./brute-force.js";
import { LIMITS, randomTable, REGIME, scheduled } from "./support.js";

const range = (count) => [...Array(count).keys()];

/** Constraints that the order 0, 1, 2, ... meets, whatever that order costs. */
function constrained(seed, shape) {
  const random = new Random(seed, 3);
  const count = shape.registers;
  const places = range(count).map((at) => ({ x: at, y: random.below(3) }));
  const early = random.below(count - 2);
  const pair = random.below(count - 1);
  const routing = {
    before: [[early, early + 1 + random.below(count - early - 1)]],
    adjacent: seed % 3 > 0 ? [[pair, pair + 1]] : [],
    hops: seed % 2 ? { places, most: Math.max(3, count / 4) } : undefined,
  };
  return { ...randomTable(seed, shape), routing };
}

function meets({ routing: { before, adjacent, hops } }, chains) {
  const orders = chains.map((parts) => parts.map(({ register }) => register));
  const gap = ([early, late]) => {
    const order = orders.find((each) => each.includes(early));
    return order.includes(late) ? order.indexOf(late) - order.indexOf(early) : 0;
  };
  const length = (from, to) =>
    Math.abs(hops.places[from].x - hops.places[to].x) +
    Math.abs(hops.places[from].y - hops.places[to].y);
  const isNear = (order) => order.slice(1).every((to, at) => length(order[at], to) <= hops.most);
  return (
    before.every((pair) => gap(pair) > 0) &&
    adjacent.every((pair) => gap(pair) === 1) &&
    (!hops || orders.every(isNear))
  );
}

async function solved(table, settings, workLimit = 3e7) {
  const { policy, scheme, controlRegister, ...wanted } = { ...REGIME, ...LIMITS, ...settings };
  const regime = { policy, scheme, controlRegister };
  const limits = usableLimits(table, wanted, regime);
  const found = await configureChains({ table, regime, limits, workLimit, random: new Random(1) });
  const slots = found.chains.map((chain) => chain.slots);
  expect(slots.flat()).toHaveLength(table.registers.length);
  expect(meets(table, slots)).toBe(true);
  expect((await scheduled(table, found.chains, settings)).cycles).toBe(found.cycles);
  return found;
}

test.each([
  [1, "minimum-shift"],
  [1, "flush"],
  [2, "minimum-shift"],
  [2, "flush"],
])("%i chains under %s are the best that meet them", async (chains, policy) => {
  for (let seed = 1; seed <= 12; seed++) {
    const table = constrained(seed, { registers: 7 - chains, kernels: 3 });
    const cycles = permutations(partsOf(table, false))
      .flatMap((order) =>
        chains === 1 ? [[order]] : order.map((_, cut) => [order.slice(0, cut), order.slice(cut)]),
      )
      .filter((arrangement) => meets(table, arrangement))
      .map((arrangement) => overlappedCycles(table, arrangement, policy));
    const best = Math.min(...cycles);
    expect(await solved(table, { chains, policy }, 3e6)).toMatchObject({
      cycles: best,
      optimumCycles: best,
    });
  }
});

test.each([
  [{}, 0],
  [{ muxes: 2 }, 0],
  [{ chains: 3, splitRegisters: true }, 0],
  [{ chains: 2, asynchronous: true, policy: "flush" }, 0],
  [{ scheme: "combined", chains: 2 }, 0],
  [{}, 0.2],
])("a table of 40 registers meets them with %j and sharing %f", async (settings, sharing) => {
  await solved(constrained(5, { registers: 40, kernels: 5, sharing }), settings, 1e7);
});
