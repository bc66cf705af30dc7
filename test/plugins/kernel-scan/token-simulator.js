/**
 * Runs a schedule clock by clock on flip-flops that hold tokens. It shares no code with the
 * formulas: it knows only what a multiplexed scan flip-flop does.
 *
 * A token that enters at scan-in is `FRESH`: the tester could have given it any value. At a capture
 * every driver of a running kernel must hold one. Its receivers then hold results, which must all
 * leave by scan-out before the chain captures again; the other flip-flops hold junk.
 */
const [JUNK, FRESH, RESULT] = [0, 1, 2];

function check(holds, message) {
  if (!holds) throw new Error(message);
}

function checkApart(one, other) {
  for (const list of ["drivers", "receivers", "uses"]) {
    const shared = (one[list] ?? []).some((name) => other[list]?.includes(name));
    check(!shared, `${one.name} and ${other.name} share ${list}`);
  }
}

/** Returns the clocks until the last session ends, and throws if anything is amiss. */
export function runTokens(table, chains, sessions) {
  const cells = chains.map(({ slots }) =>
    slots.flatMap(({ register, flipFlops }, slot) =>
      Array.from({ length: flipFlops }, () => ({ register, slot, token: JUNK })),
    ),
  );
  const cellsOf = table.registers.map(() => []);
  cells.forEach((chain, index) => {
    for (const cell of chain)
      cellsOf[cell.register].push(Object.assign(cell, { enable: chains[index].enable }));
  });
  table.registers.forEach(({ name, flipFlops }, register) =>
    check(cellsOf[register].length === flipFlops, `${name} is not on the chains exactly once`),
  );
  for (const { bypasses } of chains)
    for (const one of bypasses)
      for (const other of bypasses)
        check(
          !(one.first < other.first && other.first <= one.last && one.last < other.last),
          "bypasses cross",
        );

  const endOf = ({ start, patterns, period }) => start + patterns * period;
  const applied = table.kernels.map(() => 0);
  const paths = new Map(
    sessions.map((session) => [
      session,
      cells.map((chain, index) => {
        const skipped = session.skipped[index];
        check(
          skipped.every((taken) =>
            chains[index].bypasses.some(
              ({ first, last }) => first === taken.first && last === taken.last,
            ),
          ),
          "no such bypass",
        );
        return chain.filter(
          ({ slot }) => !skipped.some(({ first, last }) => first <= slot && slot <= last),
        );
      }),
    ]),
  );
  let clock = 0;
  for (
    let open = sessions;
    open.length > 0;
    open = open.filter((session) => endOf(session) > clock)
  ) {
    const running = open.filter(({ start }) => start <= clock);
    const phaseOf = ({ start, period }) => (clock - start) % period;
    const enables = running.flatMap((session) => session.enables);
    check(new Set(enables).size === enables.length, "two sessions drive one enable");
    const still = running.filter((session) => phaseOf(session) <= session.depth);
    const capturing = still.filter((session) => phaseOf(session) === session.depth);
    const captures = (enable) => capturing.some((session) => session.enables.includes(enable));
    const kernels = capturing.flatMap((session) => session.kernels);
    for (const session of capturing) {
      for (const index of session.kernels) {
        const kernel = table.kernels[index];
        check(kernel.depth <= session.depth, `${kernel.name} has no time to settle`);
        for (const other of kernels) if (other !== index) checkApart(kernel, table.kernels[other]);
        for (const cell of kernel.drivers.flatMap((register) => cellsOf[register]))
          check(cell.token === FRESH, `${kernel.name} is not loaded at clock ${clock}`);
        applied[index]++;
      }
    }
    chains.forEach(({ enable }, index) => {
      if (captures(enable)) {
        for (const cell of cells[index]) {
          check(cell.token !== RESULT, `a result is overwritten at clock ${clock}`);
          cell.token = JUNK;
        }
      } else if (!still.some((session) => session.enables.includes(enable))) {
        const session = open.find((each) => each.enables.includes(enable));
        const path = session ? paths.get(session)[index] : cells[index];
        // What a bypass skips still shifts, but leads nowhere.
        if (path.length < cells[index].length) {
          const onPath = new Set(path);
          for (const cell of cells[index].filter((each) => !onPath.has(each))) {
            check(cell.token !== RESULT, `a result is bypassed at clock ${clock}`);
            cell.token = JUNK;
          }
        }
        for (let position = path.length - 1; position >= 0; position--)
          path[position].token = position > 0 ? path[position - 1].token : FRESH;
      }
    });
    for (const index of kernels) {
      for (const cell of table.kernels[index].receivers.flatMap((register) => cellsOf[register])) {
        check(captures(cell.enable), `a receiver shifts at clock ${clock}`);
        cell.token = RESULT;
      }
    }
    clock++;
  }
  check(
    cells.flat().every(({ token }) => token !== RESULT),
    "a result is never unloaded",
  );
  table.kernels.forEach(({ name, patterns }, index) =>
    check(applied[index] >= patterns, `${name} lacks patterns`),
  );
  return clock;
}
