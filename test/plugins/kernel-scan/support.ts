import { Random } from "../../../core/math/random.js";
import {
  configureChains,
  usableLimits,
} from "../../../plugins/kernel-scan/scheduling/configure.js";
import { scheduleOn } from "../../../plugins/kernel-scan/scheduling/schedule.js";
import { runTokens } from "./token-simulator.js";

export const REGIME = { policy: "minimum-shift", scheme: "overlapped", controlRegister: false };
export const LIMITS = { chains: 1, muxes: 0, splitRegisters: false, asynchronous: false };

/** Each kernel is `[patterns, "drivers", "receivers", depth]`. */
export function tableOf(registers, kernels) {
  const names = Object.keys(registers);
  const indexes = (text) =>
    text
      .split(" ")
      .filter(Boolean)
      .map((name) => names.indexOf(name));
  return {
    registers: names.map((name) => ({ name, flipFlops: registers[name] })),
    kernels: Object.entries(kernels).map(([name, [patterns, drivers, receivers, depth = 0]]) => ({
      name,
      patterns,
      drivers: indexes(drivers),
      receivers: indexes(receivers),
      depth,
    })),
  };
}

/** Registers that each drive and capture a kernel of their own, from "2x20 3x50": count x weight. */
export function weighted(text) {
  const pairs = text.split(" ").map((word) => word.split("x").map(Number));
  return tableOf(
    Object.fromEntries(pairs.map(([count], index) => [`R${index}`, count])),
    Object.fromEntries(
      pairs.map(([, weight], index) => [`K${index}`, [weight, `R${index}`, `R${index}`]]),
    ),
  );
}

/** A chain of whole registers. Bypasses count slots from 1, as the theses do. */
export function chainOf(table, order, bypasses = [], enable = 0) {
  const slots = order.split(" ").map((name) => {
    const register = table.registers.findIndex((each) => each.name === name);
    return { register, flipFlops: table.registers[register].flipFlops };
  });
  return {
    slots,
    bypasses: bypasses.map(([first, last]) => ({ first: first - 1, last: last - 1 })),
    enable,
  };
}

/** The schedule on given chains, whose length the token simulator confirms. */
export async function scheduled(table, chains, settings = {}) {
  const regime = { ...REGIME, ...settings };
  const schedule = await scheduleOn({ table, chains, regime }, settings.interruptions);
  expect(runTokens(table, chains, schedule.sessions)).toBe(schedule.cycles);
  return schedule;
}

/** The best chains with their confirmed schedule. */
export async function solved(table, settings = {}, workLimit = 3e7) {
  const { policy, scheme, controlRegister, ...limits } = { ...REGIME, ...LIMITS, ...settings };
  const regime = { policy, scheme, controlRegister };
  const task = { table, regime, random: new Random(1), workLimit };
  const found = await configureChains({ ...task, limits: usableLimits(table, limits, regime) });
  const schedule = await scheduled(table, found.chains, settings);
  expect(schedule.cycles).toBe(found.cycles);
  expect(found.chains.length).toBeLessThanOrEqual(table.chains?.length ?? limits.chains);
  expect(found.chains.flatMap((chain) => chain.bypasses).length).toBeLessThanOrEqual(limits.muxes);
  if (!limits.splitRegisters)
    expect(found.chains.flatMap((chain) => chain.slots)).toHaveLength(table.registers.length);
  expect(found.lowerBoundCycles).toBeLessThanOrEqual(found.cycles);
  expect(found.cycles).toBeLessThanOrEqual(found.upperBoundCycles);
  if (scheme !== "separate") expect(found.cycles).toBeLessThanOrEqual(found.combinedCycles);
  return { ...found, ...schedule, optimal: found.optimumCycles === found.cycles };
}

/** With `sharing`, that share of the registers drives and captures a second kernel too. */
export function randomTable(
  seed,
  { registers, kernels, widest = 6, mostPatterns = 12, sharing = 0, deepest = 0 },
) {
  const random = new Random(seed, 7);
  const table = {
    registers: Array.from({ length: registers }, (_, index) => ({
      name: `R${index}`,
      flipFlops: 1 + random.below(widest),
    })),
    kernels: Array.from({ length: kernels }, (_, index) => ({
      name: `K${index}`,
      patterns: 1 + random.below(mostPatterns),
      drivers: [],
      receivers: [],
      depth: random.below(deepest + 1),
    })),
  };
  for (let register = 0; register < registers; register++) {
    for (const role of ["drivers", "receivers"]) {
      const chosen = new Set([random.below(kernels)]);
      if (random.fraction() < sharing) chosen.add(random.below(kernels));
      if (random.below(5) > 0)
        for (const kernel of chosen) table.kernels[kernel][role].push(register);
    }
  }
  return table;
}
