/** Every path of the test design under every pattern, with none of Scanloom's code. */
import { CELLS, FLOPS, GATES, LAUNCH_NS, PERIOD_NS, SETUP_NS } from "./design.js";

const gates = Object.entries(GATES).map(([net, text]) => {
  const [cell, ...inputs] = text.split(" ");
  const [, logic, riseNs, fallNs] = CELLS[cell];
  return { net, inputs, logic, delayNs: [fallNs, riseNs] };
});

function settled(given) {
  const values = { ...given };
  for (const { net, inputs, logic } of gates)
    values[net] = logic(...inputs.map((each) => values[each]));
  return values;
}

/** The nets before a launch on capture, and after it. */
export function framesOf(pattern) {
  const before = settled(pattern);
  const loaded = Object.entries(FLOPS).map(([q, d]) => [q, before[d]]);
  return [before, settled({ ...pattern, ...Object.fromEntries(loaded) })];
}

export function allPatterns() {
  const names = [...Object.keys(FLOPS), "in"];
  return Array.from({ length: 2 ** names.length }, (_, row) =>
    Object.fromEntries(names.map((name, at) => [name, (row >> at) & 1])),
  );
}

/**
 * The paths whose side inputs let them pass in the second frame, each with its slack and its pins.
 * A pin has its name, its edge and whether it switches.
 */
export function openPaths([before, after]) {
  const paths = [];
  const pinOn = (net, name) => ({
    fault: `${name} ${after[net] ? "rise" : "fall"}`,
    switches: before[net] !== after[net],
  });
  const follow = (net, pins, timeNs, start) => {
    for (const [end, d] of Object.entries(FLOPS)) {
      const slackNs = PERIOD_NS - SETUP_NS - timeNs;
      if (d === net)
        paths.push({ start, end, pins: [...pins, pinOn(net, `${end}_reg/D`)], slackNs });
    }
    for (const { net: output, inputs, logic, delayNs } of gates) {
      const slot = inputs.indexOf(net);
      const flipped = inputs.map((each, at) => after[each] ^ Number(at === slot));
      if (logic(...flipped) === after[output]) continue;
      const pin = pinOn(net, `${output}_gate/${"ABC"[slot]}`);
      follow(output, [...pins, pin], timeNs + delayNs[after[output]], start);
    }
  };
  for (const start of Object.keys(FLOPS)) follow(start, [], LAUNCH_NS, start);
  return paths;
}

/** By fault: the least slack of these paths, each of which counts for the pins that `pinsOf` gives. */
export function leastSlacks(paths, pinsOf = ({ pins }) => pins) {
  const least = {};
  for (const path of paths)
    for (const { fault } of pinsOf(path))
      least[fault] = Math.min(least[fault] ?? Infinity, Number(path.slackNs.toFixed(3)));
  return least;
}
