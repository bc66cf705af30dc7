import { Random } from "../../../core/math/random.js";
import { groupedChains } from "../../../plugins/kernel-scan/scheduling/chain-groups.js";
import { chainLengths } from "../../../plugins/kernel-scan/scheduling/chain-lengths.js";
import {
  CostModel,
  overlappedBatches,
  plainChain,
  wholeSlots,
} from "../../../plugins/kernel-scan/scheduling/cost.js";
import { exactOrder } from "../../../plugins/kernel-scan/scheduling/exact-order.js";
import {
  enhancedSchedule,
  twoPhaseSchedule,
} from "../../../plugins/kernel-scan/scheduling/two-enables.js";
import {
  assignments,
  bestOverChains,
  bestOverOrders,
  bestOverSegments,
  bestWithConflicts,
} from "./brute-force.js";
import { partsOf, permutations, twoPhaseCycles } from "./brute-force.js";
import { chainOf, LIMITS, randomTable, scheduled, solved, tableOf } from "./support.js";
import { runTokens } from "./token-simulator.js";

const POLICIES = ["minimum-shift", "flush"];

function tables(count, shape) {
  return Array.from({ length: count }, (_, seed) => randomTable(seed, shape));
}

async function expectOptimum(table, settings, cycles) {
  const found = await solved(table, settings);
  expect([found.cycles, found.optimal]).toEqual([cycles, true]);
}

test("branch and bound finds the best order from a poor start", () => {
  for (const table of tables(40, { registers: 6, kernels: 4, widest: 4, deepest: 1 })) {
    const model = new CostModel(table, overlappedBatches(table), "minimum-shift");
    const { slots, proved } = exactOrder(model, wholeSlots(table), Infinity);
    expect([model.cycles([plainChain(slots)]), proved]).toEqual([
      bestOverOrders(table, "minimum-shift"),
      true,
    ]);
  }
});

test("one chain of whole registers", async () => {
  for (const table of tables(8, { registers: 7, kernels: 4 }))
    await expectOptimum(table, {}, bestOverOrders(table, "minimum-shift"));
});

test("one chain of single flip-flops needs no search", async () => {
  for (const table of tables(40, { registers: 6, kernels: 4, widest: 1 })) {
    const { cycles, optimal } = await solved(table, { splitRegisters: true }, 1);
    expect([cycles, optimal]).toEqual([bestOverOrders(table, "minimum-shift", true), true]);
  }
});

test("chain lengths equal the best of all cuts", () => {
  const random = new Random(5);
  const cuts = (total, count, least = 1) =>
    count === 1
      ? [[total]]
      : Array.from(
          { length: Math.floor(total / count) - least + 1 },
          (_, more) => least + more,
        ).flatMap((first) => cuts(total - first, count - 1, first).map((rest) => [first, ...rest]));
  for (let trial = 0; trial < 150; trial++) {
    const weights = [...new Set(Array.from({ length: 5 }, () => random.below(60)))].sort(
      (a, b) => b - a,
    );
    const levels = weights.map((shifts) => ({ shifts, flipFlops: 2 + random.below(12) }));
    const weightAt = levels.flatMap(({ shifts, flipFlops }) => Array(flipFlops).fill(shifts));
    const costOf = (lengths) => {
      let [position, cost] = [0, 0];
      lengths.forEach((length, chain) => {
        cost += (weightAt[position] ?? 0) * (length - (lengths[chain - 1] ?? 0));
        position += length;
      });
      return position >= weightAt.length ? cost : Infinity;
    };
    const chains = 2 + random.below(4);
    const { lengths, proved, leastCost } = chainLengths(levels, chains, 1e7, true);
    expect(leastCost).toBeLessThanOrEqual(costOf(lengths));
    expect([costOf(lengths), proved]).toEqual([
      Math.min(...cuts(weightAt.length, chains).map(costOf)),
      true,
    ]);
  }
});

test.each([
  ["flush", true, 3, { registers: 4, kernels: 3, widest: 2 }],
  ["flush", false, 3, { registers: 7, kernels: 4 }],
  ["minimum-shift", false, 2, { registers: 5, kernels: 3 }],
  ["minimum-shift", true, 2, { registers: 5, kernels: 3, widest: 1 }],
])("several chains under %s, split: %s", async (policy, splitRegisters, chains, shape) => {
  for (const table of tables(10, shape))
    await expectOptimum(
      table,
      { policy, splitRegisters, chains },
      bestOverChains(table, chains, policy, splitRegisters),
    );
});

test.each(POLICIES)("bypasses on a given order under %s", async (policy) => {
  for (const table of tables(10, { registers: 7, kernels: 5 })) {
    for (const muxes of [1, 2])
      await expectOptimum(
        { ...table, chains: [[...table.registers.keys()]] },
        { policy, muxes },
        bestOverSegments(table, partsOf(table), policy, muxes),
      );
  }
});

test.each(POLICIES)("order and bypasses together under %s", async (policy) => {
  for (const [seed, table] of tables(6, { registers: 5, kernels: 4 }).entries()) {
    const muxes = 1 + (seed % 2);
    const best = Math.min(
      ...permutations(partsOf(table)).map((order) => bestOverSegments(table, order, policy, muxes)),
    );
    await expectOptimum(table, { policy, muxes }, best);
  }
});

test.each(POLICIES)("conflicts on a given order under %s", async (policy) => {
  for (const table of tables(15, {
    registers: 6,
    kernels: 5,
    mostPatterns: 4,
    sharing: 0.3,
    deepest: 1,
  }))
    await expectOptimum(
      { ...table, chains: [[...table.registers.keys()]] },
      { policy },
      bestWithConflicts(table, partsOf(table), policy),
    );
});

test("order and schedule together with conflicts", async () => {
  for (const table of tables(6, { registers: 5, kernels: 3, mostPatterns: 4, sharing: 0.4 }))
    await expectOptimum(
      table,
      {},
      Math.min(
        ...permutations(partsOf(table)).map((order) =>
          bestWithConflicts(table, order, "minimum-shift"),
        ),
      ),
    );
});

test("two groups of chains are as good as any under the two-phase scheme", () => {
  for (const table of tables(12, { registers: 6, kernels: 3, mostPatterns: 20 })) {
    if (table.kernels.some(({ drivers, receivers }) => drivers.length + receivers.length === 0))
      continue;
    const effort = { random: new Random(1), workLimit: 1e7 };
    const [chains] = groupedChains(
      { table, limits: { ...LIMITS, chains: 3 }, regime: { policy: "flush" }, ...effort },
      [],
    );
    const best = Math.min(
      ...assignments(partsOf(table), 3).map(([one, ...others]) =>
        twoPhaseCycles(table, [[one], others]),
      ),
    );
    const { cycles, tailCycles, sessions } = twoPhaseSchedule({
      table,
      chains,
      regime: { policy: "flush" },
    });
    expect(runTokens(table, chains, sessions)).toBe(cycles);
    // The search counts the tail and the brute force does not, which may part two near ties.
    expect(cycles - tailCycles).toBeGreaterThanOrEqual(best);
    expect(cycles).toBeLessThanOrEqual(best + partsOf(table, true).length);
  }
});

test("the enhanced schedule equals the best whole numbers of patterns in each mode", async () => {
  const random = new Random(3);
  for (let trial = 0; trial < 20; trial++) {
    const [short, long] = [2 + random.below(5), 7 + random.below(20)];
    const [shared, slow, fast] = [1 + random.below(8), 8 + random.below(10), 10 + random.below(40)];
    const table = tableOf(
      { A: long, B: short },
      { S: [shared, "A B", ""], L: [slow, "", "A"], F: [fast, "", "B"] },
    );
    const chains = [chainOf(table, "A", [], 0), chainOf(table, "B", [], 1)];
    const ratio = Math.ceil((long + 1) / (short + 1));
    let best = Infinity;
    for (let lockstep = 0; lockstep <= fast; lockstep++) {
      for (let harmonic = Math.max(0, shared - lockstep); harmonic <= fast; harmonic++) {
        const free = Math.max(
          0,
          (slow - lockstep - harmonic) * (long + 1),
          (fast - lockstep - ratio * harmonic) * (short + 1),
        );
        best = Math.min(best, lockstep * (long + 1) + harmonic * ratio * (short + 1) + free);
      }
    }
    const { cycles, sessions } = await enhancedSchedule({
      table,
      chains,
      regime: { policy: "flush" },
    });
    expect([cycles, runTokens(table, chains, sessions)]).toEqual([best + long, best + long]);
    expect((await scheduled(table, chains, { policy: "flush" })).cycles).toBeLessThanOrEqual(
      twoPhaseSchedule({ table, chains, regime: { policy: "flush" } }).cycles,
    );
  }
});

test("every mixture of settings gives a schedule that runs, between its bounds", async () => {
  const random = new Random(11);
  const pick = (...choices) => choices[random.below(choices.length)];
  for (let seed = 0; seed < Number(process.env.SCANLOOM_TRIALS ?? 50); seed++) {
    const table = randomTable(seed, {
      registers: 1 + random.below(12),
      kernels: 1 + random.below(6),
      sharing: pick(0, 0, 0.3),
      deepest: pick(0, 0, 2),
    });
    if (seed % 7 === 0) table.kernels[0].patterns = 0;
    const settings = {
      chains: pick(1, 2, 3, 5),
      muxes: pick(0, 0, 1, 3),
      policy: pick(...POLICIES),
      scheme: pick("overlapped", "overlapped", "overlapped", "separate", "combined"),
      asynchronous: pick(false, true),
      splitRegisters: pick(false, true),
      controlRegister: pick(false, true),
    };
    const found = await solved(table, settings, pick(3e5, 5e6));
    expect(
      found.shiftCycles + found.captureCycles + found.tailCycles + found.reconfigurationCycles,
    ).toBe(found.cycles);
    const unbroken = await scheduled(table, found.chains, { ...settings, interruptions: false });
    expect(unbroken.cycles).toBeGreaterThanOrEqual(found.lowerBoundCycles);
  }
}, 600_000);

test("more multiplexers never take longer", async () => {
  const table = randomTable(4, { registers: 14, kernels: 6, mostPatterns: 30 });
  const times = [];
  for (const muxes of [0, 1, 2, 3]) times.push((await solved(table, { muxes }, 2e6)).cycles);
  expect(times).toEqual(times.toSorted((a, b) => b - a));
  expect(times[3]).toBeLessThan(times[0]);
});
