import type { PatternLimit } from "scanloom/sdk/atpg";
import { X } from "scanloom/sdk/netlist";
import type { Launches } from "../launches.js";

/** Each round gives every free flip-flop the value that the launch would give it. */
const ROUNDS = 5;
/** Fills that worked are good starts for later patterns. */
const REMEMBERED = 5;

/** Looks for a state that the launch leaves nearly as it is, by letting the design itself run towards one. */
export function quietLimit(launches: Launches, mostSwitched: number): PatternLimit {
  const remembered: Uint8Array[] = [];
  let accepted: Uint8Array | undefined;
  function fill(cube: Uint8Array, original: Uint8Array): Uint8Array {
    const withBits = (bits: Uint8Array): Uint8Array =>
      cube.map((value, column) => (value === X ? bits[column] : value));
    const constants = [0, 1].map((level) => new Uint8Array(cube.length).fill(level));
    const tries = [original, ...remembered, ...constants].map(withBits);
    for (let round = 0; round < ROUNDS; round++) {
      const results = launches.of(tries);
      // The first that will do is the least tidy, and so detects most by chance.
      const quiet = results.findIndex(({ switched }) => switched <= mostSwitched);
      if (quiet >= 0) {
        if (remembered.unshift(tries[quiet]) > REMEMBERED) remembered.pop();
        return (accepted = tries[quiet]);
      }
      results.forEach(({ state }, lane) =>
        launches.columns.forEach((column, at) => {
          if (cube[column] === X && state[at] !== X) tries[lane][column] = state[at];
        }),
      );
    }
    return original;
  }
  return {
    fill,
    accepts: (pattern) =>
      pattern === accepted || launches.of([pattern])[0].switched <= mostSwitched,
  };
}
