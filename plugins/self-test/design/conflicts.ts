/** Which I-paths, and so which tests, can be active together (Lin, chapter 6). */
import { addToGroup } from "scanloom/sdk/math";
import { derived } from "scanloom/sdk/netlist";
import { isRandom, type Embedding, type IPath } from "../model/self-test.js";
import { COMPATIBLE, CONFLICT, FEEDS, TOGETHER } from "./schedule.js";

/** Never in one design; never active together; or active on different clocks. */
export type Conflict = "forbidden" | "hard" | "soft" | "none";

/** How their kernel is tested. `functional` needs only the patterns that normal operation gives. */
export type Need = "pseudo-random" | "functional" | "exhaustive";

const passes = (path: IPath, cell: number): boolean => path.hops.some((hop) => hop.cell === cell);

export function cellsOnPath(path: IPath): number[] {
  return [path.end, ...path.hops.map(({ cell }) => cell)];
}

/** A new multiplexer is on while the design is initialised, so it needs a true generator. */
export function feeds(receiving: IPath, driving: IPath): boolean {
  const isOpen = driving.direction === "drive" && !driving.created;
  return receiving.feeds === true && isOpen && receiving.end === driving.end;
}

export function conflictOf(left: IPath, right: IPath, need: Need): Conflict {
  const sameKernel = left.kernel === right.kernel;
  const exclusive = sameKernel ? "forbidden" : "hard";
  const both = left.direction === right.direction ? left.direction : "mixed";
  if (both !== "mixed" && sameKernel && left.port === right.port) return "forbidden";
  const sameRegisters =
    left.registers.length === right.registers.length &&
    left.registers.every((cell) => right.registers.includes(cell));
  if (left.end === right.end) {
    if (both === "receive") return "soft";
    const isShared =
      left.concurrent || right.concurrent || feeds(left, right) || feeds(right, left);
    if (both === "mixed") return isShared ? "none" : exclusive;
    if (!sameKernel) return "none";
    if (sameRegisters) return need === "functional" ? "none" : "forbidden";
    return need === "pseudo-random" ? "soft" : "forbidden";
  }
  if (passes(left, right.end) || passes(right, left.end)) return exclusive;
  if (!left.hops.some(({ cell }) => passes(right, cell))) return "none";
  if (!sameRegisters || both === "receive") return "soft";
  return both === "mixed" && !sameKernel ? "soft" : exclusive;
}

/** The paths of an embedding by each cell that they use. */
const pathsByCell = derived((embedding: Pick<Embedding, "paths">): Map<number, IPath[]> => {
  const users = new Map<number, IPath[]>();
  for (const path of embedding.paths)
    for (const cell of cellsOnPath(path)) addToGroup(users, cell, path);
  return users;
});

/** As a relation of the scheduler. Tests of different kernels never interleave. */
export function relationOf(left: Embedding, right: Embedding): number {
  const few = pathsByCell(left);
  const many = pathsByCell(right);
  if (few.size > many.size) return relationOf(right, left);
  let [sharesDriver, isChained] = [false, false];
  for (const [cell, own] of few) {
    for (const other of many.get(cell) ?? []) {
      for (const path of own) {
        if (conflictOf(path, other, "pseudo-random") !== "none") return CONFLICT;
        sharesDriver ||= path.direction === other.direction;
        const fed = feeds(path, other) ? right : feeds(other, path) ? left : undefined;
        if (fed && !isRandom(fed)) return CONFLICT;
        isChained ||= fed !== undefined;
      }
    }
    // Paths from one driver may share a switch, but only if they want the same of it.
    const [ours, theirs] = [left.settings.get(cell), right.settings.get(cell)];
    const wanted = ours && theirs ? [...ours, ...theirs] : [];
    if (wanted.includes(0) && wanted.includes(1)) return CONFLICT;
  }
  // A shared generator is wider, and an exhaustive test would grow with it.
  if (sharesDriver && !(isRandom(left) && isRandom(right))) return CONFLICT;
  return isChained ? FEEDS : sharesDriver ? TOGETHER : COMPATIBLE;
}
