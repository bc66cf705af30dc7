/** The worked examples of Narayanan's and Gupta's theses, as recomputed from their inputs. */
import { leastShifts, lowerBound } from "../../../plugins/kernel-scan/scheduling/bounds.js";
import { byLeaning } from "../../../plugins/kernel-scan/scheduling/constructions.js";
import {
  CostModel,
  needsOf,
  overlappedBatches,
  ownShifts,
  wholeSlots,
} from "../../../plugins/kernel-scan/scheduling/cost.js";
import { firstFit } from "../../../plugins/kernel-scan/scheduling/first-fit.js";
import { matchSlots } from "../../../plugins/kernel-scan/scheduling/slot-matching.js";
import { twoPhaseSchedule } from "../../../plugins/kernel-scan/scheduling/two-enables.js";
import { permutations } from "./brute-force.js";
import { chainOf, LIMITS, REGIME, scheduled, solved, tableOf, weighted } from "./support.js";
import { runTokens } from "./token-simulator.js";

const FLUSH = { policy: "flush" };
const SPLIT = { policy: "flush", splitRegisters: true };
const modelOf = (table) => new CostModel(table, overlappedBatches(table), "minimum-shift");
const outcome = ({ sessions, cycles }) => [sessions.map(({ shifts }) => shifts), cycles];
const withoutTail = ({ cycles, tailCycles }) => cycles - tailCycles;
const namesOf = (table, slots) =>
  slots.map(({ register }) => table.registers[register].name).join(" ");

describe("one chain", () => {
  const table = tableOf(
    { R1: 8, R2: 4, R3: 2, R4: 4, R5: 2 },
    { K1: [50, "R1 R3", "R4"], K2: [300, "R2", "R3 R5"] },
  );

  test.each([
    ["R1 R2 R3 R4 R5", { scheme: "combined" }, [20, 20], 6320],
    ["R5 R1 R2 R3 R4", {}, [20, 20], 6320],
    ["R1 R2 R3 R4 R5", {}, [14, 12], 4014],
    ["R2 R1 R4 R3 R5", {}, [18, 4], 2218],
  ])("%s with %j", async (order, settings, shifts, cycles) => {
    expect(outcome(await scheduled(table, [chainOf(table, order)], settings))).toEqual([
      shifts,
      cycles,
    ]);
  });

  test("the optimum, its parts and its bounds", async () => {
    expect(leastShifts(modelOf(table), LIMITS)).toEqual([14, 4]);
    expect(lowerBound(table, LIMITS, REGIME)).toEqual({ cycles: 2000, tail: 14 });
    expect(await solved(table)).toMatchObject({
      cycles: 2218,
      shiftCycles: 1900,
      captureCycles: 300,
      tailCycles: 18,

      combinedCycles: 6320,
      optimal: true,
    });
  });

  test("a session that shifts one clock less fails", async () => {
    const { chains, sessions } = await solved(table);
    sessions.forEach((session, index) => {
      const hurried = sessions.with(index, { ...session, period: session.period - 1 });
      expect(() => runTokens(table, chains, hurried)).toThrow(/not loaded|overwritten/);
    });
  });
});

describe("bypasses", () => {
  const table = tableOf(
    { R1: 4, R2: 4, R3: 4, R4: 8, R5: 8, R6: 4 },
    { K1: [20, "R5", "R6"], K2: [100, "R3 R4", "R5"], K3: [500, "R1 R2", "R2 R3"] },
  );
  const inOrder = "R1 R2 R3 R4 R5 R6";
  const onOrder = (order) => ({
    ...table,
    chains: [chainOf(table, order).slots.map(({ register }) => register)],
  });

  test.each([
    [inOrder, [], FLUSH, [32, 32, 32], 16532],
    [inOrder, [], {}, [28, 28, 28], 14528],
    [inOrder, [[5, 6]], FLUSH, [32, 32, 20], 11732],
    [inOrder, [[5, 6]], {}, [28, 28, 16], 9728],
    [inOrder, [[4, 6]], {}, [28, 28, 8], 6528],
    [
      "R4 R1 R2 R3 R5 R6",
      [
        [1, 1],
        [5, 6],
      ],
      {},
      [28, 20, 8],
      5888,
    ],
  ])("%s skipping %j with %j", async (order, bypasses, settings, shifts, cycles) => {
    expect(outcome(await scheduled(table, [chainOf(table, order, bypasses)], settings))).toEqual([
      shifts,
      cycles,
    ]);
  });

  test.each([
    [{ muxes: 2, ...FLUSH }, 8212],
    [{ muxes: 1 }, 6528],
    [{ muxes: 2 }, 5888],
  ])("the best with %j", async (settings, cycles) => {
    expect(await solved(table, settings)).toMatchObject({ cycles, optimal: true });
  });

  test("the steps of the neighbourhood search", async () => {
    const start = namesOf(table, byLeaning(table, wholeSlots(table)));
    expect(start).toBe("R1 R4 R2 R6 R5 R3");
    expect((await solved(onOrder(start), { muxes: 1 })).cycles).toBe(9812);
    expect((await solved(onOrder("R1 R2 R4 R6 R5 R3"), { muxes: 1 })).cycles).toBe(6932);
    // Too little work to try everything.
    expect(await solved(table, { muxes: 1 }, 5e5)).toMatchObject({ cycles: 6528, optimal: false });
  });
});

describe("several chains under flush", () => {
  const lengthsOf = ({ chains }) =>
    chains.map(({ slots }) => slots.reduce((sum, slot) => sum + slot.flipFlops, 0));

  test("ten flip-flops on three chains", async () => {
    const found = await solved(weighted("2x20 3x50 3x60 2x100"), { chains: 3, ...SPLIT });
    expect([found.cycles, lengthsOf(found)]).toEqual([424, [2, 4, 4]]);
  });

  test("unequal chains against equal and ill-filled ones", async () => {
    const found = await solved(weighted("12x30 12x100 8x500"), { chains: 4, ...SPLIT });
    expect([found.combinedCycles, found.cycles, lengthsOf(found)]).toEqual([
      4508,
      3312,
      [4, 4, 12, 12],
    ]);
    const cyclesOf = async (weights, orders) => {
      const table = weighted(weights);
      return (
        await scheduled(
          table,
          orders.map((order) => chainOf(table, order)),
          FLUSH,
        )
      ).cycles;
    };
    expect(await cyclesOf("10x100 8x30 8x500 2x100 4x30", ["R0", "R1", "R2", "R3 R4"])).toBe(4710);
    expect(
      await cyclesOf("6x500 2x500 6x100 6x100 2x30 10x30", ["R0", "R1 R2", "R3 R4", "R5"]),
    ).toBe(4570);
  });

  test("one to ten chains", async () => {
    const table = weighted("16x40 20x50 22x60 18x80 12x200 10x500");
    const found = [];
    for (let chains = 1; chains <= 10; chains++)
      found.push(await solved(table, { chains, ...SPLIT }));
    expect(found.map((each) => each.combinedCycles)).toEqual([
      49598, 25049, 17033, 13025, 10520, 9017, 7514, 7013, 6011, 5510,
    ]);
    expect(found.map((each) => each.cycles)).toEqual([
      49598, 15896, 11096, 8018, 6518, 5506, 4786, 4259, 3839, 3539,
    ]);
    expect(found.every((each) => each.optimal)).toBe(true);
  });

  test.each([
    ...[18899, 12459, 11403, 11371].map((cycles, muxes) => [{ muxes }, cycles]),
    ...[9539, 6091, 4437, 3515, 3013].map((cycles, more) => [{ chains: 2 + more }, cycles]),
  ])("the data path with %j", async (settings, cycles) => {
    const table = weighted("8x14 32x18 24x135 40x179");
    expect(await solved(table, { ...SPLIT, ...settings })).toMatchObject({ cycles, optimal: true });
  });

  test.each([
    [2, 4400, 4400, 4400],
    [3, 2900, 3000, 3200],
    [4, 2100, 2400, 2400],
  ])("the estimates for %i chains", async (chains, ...expected) => {
    const table = weighted("8x100 12x400");
    const lower = lowerBound(
      table,
      { ...LIMITS, chains, splitRegisters: true },
      { ...REGIME, ...FLUSH },
    );
    const found = await solved(table, { chains, ...SPLIT });
    // The estimates leave out the tail, which on equal chains is their length.
    const upper = found.upperBoundCycles - Math.ceil(20 / chains);
    expect([lower.cycles, withoutTail(found), upper]).toEqual(expected);
  });

  test("two kernels on one to ten chains", async () => {
    const found = [];
    for (let chains = 1; chains <= 10; chains++)
      found.push(await solved(weighted("15x20 10x80"), { chains, ...SPLIT }));
    expect(found.slice(0, 5).map((each) => [each.cycles, each.combinedCycles])).toEqual([
      [2105, 2105],
      [995, 1133],
      [695, 809],
      [548, 647],
      [467, 485],
    ]);
    const savings = found.slice(1).map((each) => 100 * (1 - each.cycles / each.combinedCycles));
    expect(savings.reduce((sum, saving) => sum + saving) / 9).toBeCloseTo(14.0, 1);
  });
});

describe("conflicts", () => {
  const table = tableOf(
    { R1: 8, R2: 4, R3: 4, R4: 4, R5: 4, R6: 4, R7: 8 },
    {
      K1: [100, "R6", "R2 R5"],
      K2: [250, "R5 R6", "R7"],
      K3: [400, "R3", "R7"],
      K4: [500, "R1 R2", "R4"],
    },
  );
  const start = [chainOf(table, "R6 R5 R1 R4 R2 R3 R7")];

  test.each([
    [{ ...FLUSH, scheme: "separate" }, 46250],
    [FLUSH, 24050],
    [{ scheme: "separate" }, 29650],
    [{}, 15850],
  ])("the starting order with %j", async (settings, cycles) => {
    expect(ownShifts(table, start, "minimum-shift")).toEqual([32, 8, 28, 24]);
    expect(withoutTail(await scheduled(table, start, settings))).toBe(cycles);
  });

  test("the joint optimum, by trying every order and by alternating", async () => {
    expect(withoutTail(await scheduled(table, [chainOf(table, "R3 R1 R2 R6 R5 R4 R7")]))).toBe(
      12650,
    );
    expect(await solved(table)).toMatchObject({ cycles: 12674, tailCycles: 24, optimal: true });
    const alternated = await solved(table, { splitRegisters: true });
    expect(alternated.method).toMatch(/alternating/);
    expect(alternated.cycles).toBeLessThanOrEqual(12674);
  });

  test("a ring of five kernels is quicker with their patterns spread", async () => {
    const ring = tableOf(
      { A: 1, B: 1, C: 1, D: 1, E: 1 },
      Object.fromEntries(
        ["A B", "B C", "C D", "D E", "E A"].map((drivers) => [drivers, [2, drivers, ""]]),
      ),
    );
    expect((await solved(ring, FLUSH)).captureCycles).toBe(5);
  });

  test("a register that is used less is not always behind", async () => {
    const small = tableOf({ A: 1, B: 1, X: 1 }, { K1: [6, "B X", "A B X"], K2: [1, "A", "X"] });
    expect(withoutTail(await solved(small))).toBe(26);
  });
});

describe("two enables", () => {
  /** The kernels of 20 and 80 patterns span both groups; each of the others has one chain. */
  const build = (lengths, orders) => {
    const table = tableOf(lengths, {
      K1: [20, "S1", "S2"],
      K2: [80, "S2", "S1"],
      K3: [200, "A", "A"],
      K4: [500, "B", "B"],
    });
    return [table, orders.map(([order, enable]) => chainOf(table, order, [], enable))];
  };
  const twoChains = build({ S1: 10, S2: 4, A: 30, B: 10 }, [
    ["S1 A", 0],
    ["S2 B", 1],
  ]);

  test.each([
    [
      5780,
      ...build({ S1: 24, S2: 8, A: 16, B: 8 }, [
        ["S1", 0],
        ["A", 0],
        ["S2", 1],
        ["B", 1],
      ]),
    ],
    [
      5040,
      ...build({ S1: 20, S2: 7, A: 20, B: 7 }, [
        ["S1", 0],
        ["A", 0],
        ["S2", 1],
        ["B", 1],
      ]),
    ],
    [9580, ...twoChains],
  ])("the two-phase scheme takes %i", (cycles, table, chains) => {
    const schedule = twoPhaseSchedule({ table, chains, regime: { policy: "flush" } });
    expect(runTokens(table, chains, schedule.sessions)).toBe(schedule.cycles);
    expect(withoutTail(schedule)).toBe(cycles);
  });

  test("the enhanced schedule", async () => {
    const schedule = await scheduled(...twoChains, FLUSH);
    expect([withoutTail(schedule), schedule.tailCycles]).toEqual([8384, 40]);
  });
});

describe("first fit", () => {
  const table = tableOf(
    { R1: 8, R2: 8, R3: 8, R4: 8 },
    { A: [50, "R1", "R1"], B: [100, "R3", "R4"], C: [30, "R1 R4", "R2"] },
  );
  const chains = [chainOf(table, "R1 R2", [], 0), chainOf(table, "R3 R4", [], 1)];
  const needs = needsOf(table, chains, "minimum-shift");
  const fit = (order, problem = {}) =>
    [...order].reduce(
      (events, name) =>
        firstFit({ table, needs, interruptions: true, ...problem }, events, "ABC".indexOf(name)),
      [],
    );
  const lengthOf = (events) => Math.max(...events.map(({ end }) => end));

  test("every order", () => {
    const orders = ["ABC", "BAC", "BCA", "ACB", "CAB", "CBA"];
    expect(orders.map((order) => lengthOf(fit(order)))).toEqual([
      1410, 1410, 1410, 1360, 1360, 1360,
    ]);
    expect(fit("ACB").map(({ start, end, shifts }) => [start, end - start, shifts])).toEqual([
      [0, 850, 16],
      [850, 510, 16],
      [0, 846, 8],
      [850, 102, 16],
    ]);
  });

  test("with one length for all", () => {
    const even = new Map([...needs].map(([kernel, need]) => [kernel, { ...need, shifts: 20 }]));
    expect(lengthOf(fit("ABC", { needs: even }))).toBe(2100);
  });

  test("as schedules that can be run", async () => {
    expect(withoutTail(await scheduled(table, chains, { scheme: "separate" }))).toBe(2260);
    expect((await scheduled(table, chains)).cycles).toBe(1360 + 16);
    const { cycles, sessions } = await scheduled(table, chains, { interruptions: false });
    expect(sessions.flatMap(({ kernels }) => kernels).sort()).toEqual([0, 1, 2]);
    expect(cycles).toBe(1410 + 16);
  });
});

test.each([
  ["combined", 1716],
  ["separate", 1256],
  ["overlapped", 1076],
])("the %s scheme", async (scheme, cycles) => {
  const table = tableOf({ R1: 8, R2: 8 }, { A: [20, "R2", "R1"], B: [100, "R1", "R2"] });
  expect((await scheduled(table, [chainOf(table, "R1 R2")], { scheme })).cycles).toBe(cycles);
});

describe("slot matching", () => {
  const match = (table) =>
    matchSlots(modelOf(table), wholeSlots(table), leastShifts(modelOf(table), LIMITS));

  test("finds one of the two ideal orders", () => {
    const table = tableOf(
      { R1: 1, R2: 1, R3: 1, R4: 1, R5: 1 },
      { A: [3, "R1 R3", "R2 R3"], B: [7, "R5", "R4"], C: [20, "R2 R4", "R5"] },
    );
    expect(leastShifts(modelOf(table), LIMITS)).toEqual([5, 4, 2]);
    const ideal = permutations(wholeSlots(table))
      .filter((slots) => `${modelOf(table).chainShifts(slots)}` === "5,4,2")
      .map((slots) => namesOf(table, slots));
    expect(ideal.sort()).toEqual(["R2 R4 R1 R5 R3", "R2 R4 R3 R5 R1"]);
    expect(match(table).confidence).toBe(1);
    expect(ideal).toContain(namesOf(table, match(table).slots));
  });

  test("where no order is ideal", async () => {
    const table = tableOf({ R1: 1, R2: 1, R3: 1 }, { A: [5, "R1", "R2"], B: [20, "R2", "R3"] });
    expect(leastShifts(modelOf(table), LIMITS)).toEqual([2, 1]);
    expect(match(table).confidence).toBeCloseTo(2 / 3);
    expect((await scheduled(table, [chainOf(table, "R1 R2 R3")])).cycles).toBe(62);
    expect(await solved(table, { splitRegisters: true })).toMatchObject({
      cycles: 53,
      optimal: true,
    });
  });
});
