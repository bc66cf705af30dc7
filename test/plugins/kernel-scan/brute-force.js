/** The least test time by trying everything, from the definitions alone. */

export function permutations(items) {
  if (items.length <= 1) return [items];
  return items.flatMap((item, index) =>
    permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]),
  );
}

function subsets(items, most) {
  if (items.length === 0 || most === 0) return [[]];
  const [first, ...rest] = items;
  return [...subsets(rest, most), ...subsets(rest, most - 1).map((subset) => [first, ...subset])];
}

/** Each register, or each flip-flop, as `{ register, length }`. */
export function partsOf(table, split) {
  return table.registers.flatMap(({ flipFlops }, register) =>
    split ? Array(flipFlops).fill({ register, length: 1 }) : { register, length: flipFlops },
  );
}

function uses(kernels, { register }) {
  return kernels.some(
    ({ drivers, receivers }) => drivers.includes(register) || receivers.includes(register),
  );
}

function shiftsFor(kernels, chain, policy) {
  const length = chain.reduce((sum, part) => sum + part.length, 0);
  let [position, most] = [0, 0];
  for (const part of chain) {
    if (policy === "flush" && uses(kernels, part)) return length;
    if (kernels.some(({ receivers }) => receivers.includes(part.register)))
      most = Math.max(most, length - position);
    position += part.length;
    if (kernels.some(({ drivers }) => drivers.includes(part.register)))
      most = Math.max(most, position);
  }
  return most;
}

/** The overlapped scheme. `segments` are `[first, last]` slots of the first chain. */
export function overlappedCycles(table, chains, policy, segments = []) {
  let [cycles, tail, done] = [0, 0, 0];
  for (const level of table.kernels.map(({ patterns }) => patterns).sort((a, b) => a - b)) {
    if (level === done) continue;
    const kernels = table.kernels.filter(({ patterns }) => patterns >= level);
    const idle = segments.filter(
      ([first, last]) => !chains[0].slice(first, last + 1).some((part) => uses(kernels, part)),
    );
    const path = chains[0].filter(
      (_, slot) => !idle.some(([first, last]) => first <= slot && slot <= last),
    );
    const shifts = Math.max(
      ...[path, ...chains.slice(1)].map((chain) => shiftsFor(kernels, chain, policy)),
    );
    cycles += (level - done) * (shifts + 1 + Math.max(...kernels.map(({ depth }) => depth)));
    [tail, done] = [Math.max(tail, shifts), level];
  }
  return cycles + tail;
}

function least(items, costOf) {
  return items.reduce((best, item) => Math.min(best, costOf(item)), Infinity);
}

export function bestOverOrders(table, policy, split = false) {
  return least(permutations(partsOf(table, split)), (order) =>
    overlappedCycles(table, [order], policy),
  );
}

/** Over all segments that do not cross, not only the maximal ones. */
export function bestOverSegments(table, order, policy, muxes) {
  const segments = order.flatMap((_, first) =>
    order.slice(first).map((__, more) => [first, first + more]),
  );
  const crosses = (chosen) =>
    chosen.some(([a, b]) => chosen.some(([c, d]) => a < c && c <= b && b < d));
  return least(subsets(segments, muxes), (chosen) =>
    crosses(chosen) ? Infinity : overlappedCycles(table, [order], policy, chosen),
  );
}

export function assignments(parts, count) {
  return Array.from({ length: count ** parts.length }, (_, code) =>
    Array.from({ length: count }, (__, chain) =>
      parts.filter((___, index) => Math.floor(code / count ** index) % count === chain),
    ),
  );
}

export function bestOverChains(table, count, policy, split) {
  const parts = partsOf(table, split);
  const orders = policy === "flush" ? [parts] : permutations(parts);
  return least(orders, (order) =>
    least(assignments(order, count), (chains) => overlappedCycles(table, chains, policy)),
  );
}

/** The two-phase scheme without its tail, for two groups of chains under flush. */
export function twoPhaseCycles(table, groups) {
  const shifts = (kernels, group) =>
    Math.max(0, ...group.map((chain) => shiftsFor(kernels, chain, "flush")));
  const spanning = table.kernels.filter((kernel) =>
    groups.every((group) => shifts([kernel], group) > 0),
  );
  const together = Math.max(0, ...spanning.map(({ patterns }) => patterns));
  const ends = [0, 0];
  for (let pattern = 1; table.kernels.some(({ patterns }) => patterns >= pattern); pattern++) {
    const needs = groups.map((group) =>
      shifts(
        table.kernels.filter(({ patterns }) => patterns >= pattern),
        group,
      ),
    );
    for (const group of [0, 1]) {
      if (pattern <= together) ends[group] += Math.max(...needs) + 1;
      else if (needs[group] > 0) ends[group] += needs[group] + 1;
    }
  }
  return Math.max(...ends);
}

/** Kernels that may conflict, on one chain: a search over the patterns left, a pattern at a time. */
export function bestWithConflicts(table, order, policy) {
  const { kernels } = table;
  const shares = (one, other) =>
    ["drivers", "receivers"].some((role) =>
      one[role].some((register) => other[role].includes(register)),
    );
  const sets = subsets(kernels, kernels.length)
    .filter(
      (set) =>
        set.length > 0 &&
        set.every((one) => set.every((other) => one === other || !shares(one, other))),
    )
    .map((set) => ({
      members: kernels.map((kernel) => Number(set.includes(kernel))),
      period: shiftsFor(set, order, policy) + 1 + Math.max(...set.map(({ depth }) => depth)),
    }));
  const known = new Map();
  function finish(left) {
    const first = left.findIndex((count) => count > 0);
    if (first < 0) return 0;
    if (!known.has(`${left}`)) {
      const useful = sets.filter(
        ({ members }) => members[first] && members.every((member, index) => member <= left[index]),
      );
      known.set(
        `${left}`,
        least(
          useful,
          ({ members, period }) =>
            period + finish(left.map((count, index) => count - members[index])),
        ),
      );
    }
    return known.get(`${left}`);
  }
  return finish(kernels.map(({ patterns }) => patterns)) + shiftsFor(kernels, order, policy);
}
