/**
 * COMBILBO (Lin, section 6.3): where a kernel takes its patterns from the signature of another, the
 * two run as one macro embedding. The thesis leaves open how to form them; here each pair joins in
 * turn, unless that would bring two conflicting tests together.
 */
import { mostOf } from "scanloom/sdk/math";
import { endsOf, GENERATE, generatorsOf, type Embedding, type IPath } from "../model/self-test.js";
import { feeds, relationOf } from "./conflicts.js";
import { COMPATIBLE, CONFLICT, FEEDS, scheduleTests } from "./schedule.js";
import type { Relation, Schedule } from "./schedule.js";

/** Every test is in one of them, if only by itself. They do not depend on the tests' lengths. */
export function macrosOf(count: number, relation: Relation): number[][] {
  const macroOf = Array.from({ length: count }, (_, test) => [test]);
  for (let test = 0; test < count; test++) {
    for (let other = 0; other < test; other++) {
      const [own, theirs] = [macroOf[test], macroOf[other]];
      if (own === theirs || relation(test, other) !== FEEDS) continue;
      if (own.some((one) => theirs.some((each) => relation(one, each) === CONFLICT))) continue;
      theirs.push(...own);
      for (const member of own) macroOf[member] = theirs;
    }
  }
  return [...new Set(macroOf)];
}

/** A macro embedding is as long as its longest test. */
export function scheduleMacros(
  macros: readonly (readonly number[])[],
  lengths: readonly number[],
  relation: Relation,
): Schedule {
  function between(left: number, right: number): number {
    const relations = macros[left].flatMap((one) =>
      macros[right].map((other) => relation(one, other)),
    );
    return relations.includes(FEEDS) ? CONFLICT : Math.min(COMPATIBLE, ...new Set(relations));
  }
  const longest = macros.map((tests) => mostOf(tests, (test) => lengths[test]));
  const { nodes, clocks } = scheduleTests(longest, between);
  const testsOf = (members: readonly number[]): number[] => members.flatMap((each) => macros[each]);
  return { clocks, nodes: nodes.map((node) => ({ ...node, tests: testsOf(node.tests) })) };
}

/** The tests of a macro embedding, with the drivers that its own signatures stand in for marked. */
export function combined(tests: readonly Embedding[]): Embedding[] {
  const feeding = tests.flatMap(({ paths }) => paths.filter((path) => path.feeds));
  const isFed = (path: IPath): boolean => feeding.some((other) => feeds(other, path));
  return tests.map((test) => {
    if (!test.paths.some(isFed)) return test;
    const paths = test.paths.map((path) => (isFed(path) ? { ...path, fed: true } : path));
    const generators = generatorsOf([{ paths }]);
    const functions = new Map(
      [...test.functions].map(([cell, own]) => [
        cell,
        generators.has(cell) ? own : own & ~GENERATE,
      ]),
    );
    return { ...test, paths, functions };
  });
}

/** The tests of a design, by kernel, each as it runs in its macro embedding. */
export function withMacros(tests: readonly Embedding[]): readonly Embedding[] {
  if (!tests.some(({ paths }) => paths.some((path) => path.feeds))) return tests;
  return macrosOf(tests.length, (left, right) => relationOf(tests[left], tests[right]))
    .flatMap((macro) => combined(macro.map((test) => tests[test])))
    .sort((a, b) => a.kernel - b.kernel);
}

/** The registers that give a test its patterns from its own signature. */
export function selfFeeding(test: Embedding): number[] {
  const receivers = endsOf([test], "receive");
  return test.paths.flatMap(({ fed, end }) => (fed && receivers.has(end) ? end : []));
}
