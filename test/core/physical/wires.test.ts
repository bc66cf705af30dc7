import { Random } from "../../../core/math/random.js";
import { assignSites } from "../../../core/physical/timing/assignment.js";
import { TapFinder } from "../../../plugins/scan/safe-tap.js";
import { treeAlong, treeThrough } from "../../../core/physical/timing/wire-tree.js";
import { elmoreOf } from "../../../core/physical/timing/wires.js";
import { lookUp } from "../../../core/model/cell-timing.js";

const WIRE = { ohmsPerUm: 10, picofaradsPerUm: 0.001 };
const at = (x, y) => ({ x, y });

test("tables interpolate and extrapolate", () => {
  const table = { rows: [0, 1, 3], columns: [0, 2], values: [0, 2, 1, 5, 2, 10] };
  expect([lookUp(table, 0.5, 1), lookUp(table, 2, 2), lookUp(table, 5, 4)]).toEqual([2, 7.5, 27]);
  expect(lookUp({ rows: [0], columns: [0], values: [4] }, 9, 9)).toBe(4);
});

test("Elmore delay follows a route whose branch starts in the middle of a wire", () => {
  const wire = treeAlong([0, 0, 20, 0, 10, 0, 10, 10], at(0, 0), [at(20, 0), at(10, 10)]);
  const { wirePf, delaysNs } = elmoreOf(wire, [0.01, 0.03], WIRE);
  // Each third has 100 Ω and 0.01 pF. The first carries 0.065 pF, the others 0.015 and 0.035.
  expect(wirePf).toBeCloseTo(0.03, 9);
  expect(delaysNs.map((delay) => +delay.toFixed(6))).toEqual([0.008, 0.01]);
});

test("pieces of a route that meet only in a pin are joined", () => {
  const wire = treeAlong([11, 0, 20, 0, 0, 0, 10, 0], at(0, 0), [at(20, 0)]);
  expect(elmoreOf(wire, [0], WIRE).wirePf).toBeCloseTo(0.02, 9);
});

test("the safe tap is the best of all points, each tried with a full Elmore delay", () => {
  const random = new Random(1);
  const outcomes = { nearest: 0, movedBack: 0, none: 0 };
  for (let trial = 0; trial < 150; trial++) {
    const point = () => at(random.below(40), random.below(40));
    const [driver, target, sinks] = [point(), point(), [point(), point(), point()]];
    const slacksNs = sinks.map(() => 0.012 * random.fraction());
    const drive = 0.05 * random.fraction();
    const delays = (tap) => {
      const wire = treeThrough(driver, sinks);
      if (tap) wire.nodes.push(wire.tree.branch(tap, target));
      const { wirePf, delaysNs } = elmoreOf(wire, [0, 0, 0, 0.002], WIRE);
      return delaysNs.map((delay) => delay + drive * (wirePf + (tap ? 0.002 : 0)));
    };
    const before = delays();
    const isSafe = (tap) =>
      slacksNs.every((slack, sink) => delays(tap)[sink] - before[sink] <= slack + 1e-9);
    const wire = treeThrough(driver, sinks);
    let shortest = Infinity;
    wire.tree.points.forEach((end, node) => {
      const start = wire.tree.points[Math.max(0, wire.tree.parent[node])];
      const steps = Math.max(1, wire.tree.lengthUm(node));
      for (let step = 0; step <= steps; step++) {
        const tap = at(
          start.x + ((end.x - start.x) * step) / steps,
          start.y + ((end.y - start.y) * step) / steps,
        );
        const length = Math.abs(tap.x - target.x) + Math.abs(tap.y - target.y);
        if (length < shortest && isSafe(tap)) shortest = length;
      }
    });
    const finder = new TapFinder(wire, slacksNs, drive, WIRE);
    const found = finder.safest(target, 0.002);
    expect(found?.lengthUm ?? Infinity).toBeLessThanOrEqual(shortest + 1e-9);
    if (found) expect(isSafe(found.atUm)).toBe(true);
    outcomes[
      !found ? "none" : found.lengthUm > finder.nearest(target).lengthUm ? "movedBack" : "nearest"
    ]++;
  }
  expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(5);
});

test("requests that find every site taken do not search them all again", () => {
  let reads = 0;
  const offerOf = (site) => ({
    site: site % 100,
    get cost() {
      reads++;
      return site % 7;
    },
  });
  const offers = Array.from({ length: 2000 }, (_, request) => [request, request + 1].map(offerOf));
  expect(new Set(assignSites(offers)).size).toBe(100 + 1);
  expect(reads).toBeLessThan(20_000);
});

test("sites are assigned at the least cost, as trying every way shows", () => {
  const random = new Random(2);
  for (let trial = 0; trial < 200; trial++) {
    const offers = Array.from({ length: 5 }, (_, request) =>
      [0, 1, 2, 3, 4, 5, 6]
        .filter((site) => site === request || random.below(2))
        .map((site) => ({ site, cost: random.below(50) })),
    );
    const least = (request, taken) =>
      request === offers.length
        ? 0
        : Math.min(
            ...offers[request]
              .filter(({ site }) => !taken.includes(site))
              .map(({ site, cost }) => cost + least(request + 1, [...taken, site])),
          );
    const sites = assignSites(offers);
    expect(new Set(sites).size).toBe(5);
    expect(
      sites.reduce(
        (sum, site, request) => sum + offers[request].find((offer) => offer.site === site).cost,
        0,
      ),
    ).toBe(least(0, []));
  }
  expect(assignSites([[{ site: 3, cost: 1 }], [{ site: 3, cost: 1 }], []])).toEqual([3, -1, -1]);
});
