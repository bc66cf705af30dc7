import { smallDesign } from "../../support/small-design.js";

export const range = (count) => [...Array(count).keys()];

/** Registered inputs, their conjunction and its register: a kernel of `width + 1` patterns. */
export function conjunction(name, width, flop, clock) {
  const bits = range(width).map(
    (bit) =>
      `input ${name}i${bit}; ${flop} ${name}f${bit} ${clock} ${name}i${bit} ${name}q${bit};
       both ${name}g${bit} ${name}q${bit} ${bit === 0 ? "1'b1" : `${name}n${bit - 1}`} ${name}n${bit}`,
  );
  return `${bits.join(";")}; output ${name}o; ${flop} ${name}r ${clock} ${name}n${width - 1} ${name}o`;
}

/** Flip-flops that each toggle by the one before: few patterns, and no way to leave them unscanned. */
export function toggles(name, length, flop, clock) {
  const stages = range(length).map(
    (stage) =>
      `differ ${name}g${stage} ${name}q${stage} ${name}q${stage + 1} ${name}n${stage};
       ${flop} ${name}f${stage} ${clock} ${name}n${stage} ${name}q${stage + 1}`,
  );
  return `input ${name}q0; output ${name}q${length}; ${stages.join(";")}`;
}

export function unequal({ flop = "keep", clock = "ca", more = "" } = {}) {
  return smallDesign(
    [
      `input ${[...new Set(["ca", clock])].join(" ")}`,
      conjunction("a", 16, "keep", "ca"),
      conjunction("b", 6, flop, clock),
      toggles("s", 20, flop, clock),
      toggles("t", 20, "keepbar", "ca"),
      ...(more ? [more] : []),
    ].join(";"),
  );
}
