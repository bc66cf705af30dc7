/**
 * Global placement after Kim, Lee and Markov, "SimPL: An Effective Placement Algorithm". Springs
 * pull the cells together, a spread copy shows where they could go, and ever stronger anchors to
 * that copy bring the two into agreement. Port pins follow the cells around the edge.
 */
import { Random } from "scanloom/sdk/math";
import type { StepContext } from "scanloom/sdk/plugin";
import { assignPorts, middlePositions } from "../placement/global-problem.js";
import type { Coordinates, GlobalProblem } from "../placement/global-problem.js";
import { Springs } from "./quadratic.js";
import { Spreader } from "./spread.js";

/** The anchors' pull, relative to a two-pin net's, grows by a fixed factor each round. */
const FIRST_PULL = 0.001;
const LAST_PULL = 1.5;
const SOLVER_STEPS = 30;
/** The pull is this weak only to hold cells that no net ties to anything fixed. */
const FREE_PULL = 1e-6;
const FREE_ROUNDS = 5;

/** Ports start evenly around the die in the module's order, which keeps buses together. */
function startingPositions(problem: GlobalProblem, random: Random): Coordinates {
  const { movable, portNets } = problem.graph;
  const { right: width, top: height } = problem.floorplan.die;
  const [x, y] = middlePositions(problem);
  for (let cell = 0; cell < movable; cell++) {
    x[cell] = width * (0.45 + 0.1 * random.fraction());
    y[cell] = height * (0.45 + 0.1 * random.fraction());
  }
  const ramp = (turn: number): number => Math.max(0, Math.min(1, 1.5 - Math.abs((turn % 4) - 1.5)));
  portNets.forEach((_, port) => {
    const turn = (4 * (port + 0.5)) / portNets.length;
    x[movable + port] = width * ramp(turn);
    y[movable + port] = height * ramp(turn + 3);
  });

  return [x, y];
}

/** Returns the middle of every node. */
export async function placeGlobally(
  problem: GlobalProblem,
  rounds: number,
  context: StepContext<never>,
): Promise<Coordinates> {
  const { graph, floorplan, areas, density } = problem;
  const tight = startingPositions(problem, new Random(context.seed));
  const spread: Coordinates = [tight[0].slice(), tight[1].slice()];
  const springs = new Springs(graph, floorplan.rows[0].height);
  const spreader = new Spreader(floorplan, areas, density, tight, spread);
  const relax = (pull: number): void => {
    for (const axis of [0, 1]) springs.relax(tight[axis], spread[axis], pull, SOLVER_STEPS);
  };
  for (let round = 0; round < FREE_ROUNDS; round++) relax(FREE_PULL);
  spreader.spread();
  for (let round = 0; round < rounds; round++) {
    relax(FIRST_PULL * (LAST_PULL / FIRST_PULL) ** ((round + 1) / rounds));
    spreader.spread();
    assignPorts(problem, spread).forEach((spot, port) => {
      if (!spot) return;
      tight[0][graph.movable + port] = spread[0][graph.movable + port] = spot.x;
      tight[1][graph.movable + port] = spread[1][graph.movable + port] = spot.y;
    });
    await context.progress(round + 1, rounds, "rounds");
  }
  return spread;
}
