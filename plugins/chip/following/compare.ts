/** Takes up a test description on a netlist, and says how the chains differ from those that it lists. */
import { skewWarnings } from "scanloom/sdk/circuit";
import { counted, listSome, type StepContext } from "scanloom/sdk/plugin";
import { chainMetrics, chainsOf, type Architecture, type Mode } from "scanloom/sdk/test";
import { descriptionOf, type StoredMode } from "../description.js";
import { broken, ChainFollower, keyOf } from "./chains.js";

/** The names of the cells with another predecessor, another polarity, and another clock or edge. */
function changesIn(
  follower: ChainFollower,
  mode: StoredMode,
  found: Architecture,
): Record<"moved" | "inverted" | "reclocked", string[]> {
  const now = new Map(
    chainsOf(found).flatMap(({ bits, scanIn }) =>
      bits.map(
        (cell, at) =>
          [keyOf(cell), { cell, after: at > 0 ? keyOf(bits[at - 1]) : scanIn }] as const,
      ),
    ),
  );
  const [moved, inverted, reclocked] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const chain of mode.chains) {
    let before = chain.scanIn;
    for (const was of chain.cells.filter(({ kind }) => kind !== "lockup")) {
      const key = keyOf(follower.bitOf(was));
      const { cell, after } = now.get(key)!;
      if (after !== before) moved.add(was.instance);
      if (cell.inverted !== was.inverted) inverted.add(was.instance);
      if (cell.clock !== was.clock || cell.edge !== was.edge) reclocked.add(was.instance);
      before = key;
    }
  }
  mode.chains.forEach(
    ({ scanOut, inverted: was }, chain) =>
      was === found.outputs[chain].inverted || inverted.add(scanOut),
  );
  return { moved: [...moved], inverted: [...inverted], reclocked: [...reclocked] };
}

export function followTest(context: StepContext<"netlist" | "rules">): {
  architecture: Architecture;
  modes: Mode[];
} {
  const [netlist, rules] = [context.get("netlist"), context.get("rules")];
  const [test, file] = descriptionOf(context);
  const { protocol } = rules;
  const follower = new ChainFollower(netlist, rules, file);
  const traced = test.modes.map((mode) => ({ protocol, ...follower.follow(mode) }));
  // Without any chain or script, flip-flops counted as pins when the file was written too.
  const flipFlopsAsPins =
    test.modes.every(({ chains, script }) => chains.length === 0 && !script) && !test.partialScan;
  const architecture = { ...traced[0], fixedOrder: test.fixedOrder, flipFlopsAsPins };
  const crossings = skewWarnings(netlist, architecture);
  if (crossings.length > test.bareCrossings) throw broken(crossings[0]);
  crossings.forEach(context.warn);

  const changes = test.modes.map((mode, index) => changesIn(follower, mode, traced[index]));
  const layered = test.modes.findIndex(
    ({ chains }, index) =>
      chains.some(({ through }) => through) && changes[index].inverted.length > 0,
  );
  if (layered >= 0)
    throw broken(
      `in the mode \`${test.modes[layered].name}\`, whose chains share their pins, ${listSome(changes[layered].inverted, 3)} must not be inverted.`,
    );
  const [moved, inverted, reclocked] = (["moved", "inverted", "reclocked"] as const).map((kind) => [
    ...new Set(changes.flatMap((each) => each[kind])),
  ]);
  const told = [
    [moved, "another predecessor"],
    [inverted, "the other polarity"],
    [reclocked, "another clock or edge"],
  ] as const;
  const differences = told.flatMap(([names, what]) =>
    names.length > 0
      ? `${counted(names.length, "place")} with ${what} (${listSome(names, 3)})`
      : [],
  );
  if (differences.length > 0)
    context.warn(
      `the chains shift, but not as ${file.path} lists them: ${differences.join("; ")}. Patterns made before that change no longer hold; \`atpg\` makes new ones.`,
    );
  context.metrics({
    ...chainMetrics(architecture),
    reorderedCells: moved.length,
    invertedCells: inverted.length,
    reclockedCells: reclocked.length,
  });
  if (architecture.cells.length > 0)
    context.hooks.note.call(
      `Chains    all shift, ${differences.length > 0 ? "but differ from" : "and are as in"} the test description`,
    );

  const modes = test.modes.map(({ chains, ...mode }, index): Mode => {
    const { cells, outputs } = traced[index];
    return index > 0 && chains.length > 0 ? { ...mode, chains: { cells, outputs } } : mode;
  });
  return { architecture, modes };
}
