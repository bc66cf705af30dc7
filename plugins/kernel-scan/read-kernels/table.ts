import { packageJson } from "scanloom/sdk/flows";
import { sumOf } from "scanloom/sdk/math";
import { checkSchema, DftError, didYouMean, listSome, YamlDocument } from "scanloom/sdk/plugin";
import type { InputFile } from "scanloom/sdk/plugin";
import { totalFlipFlops, type KernelTable, type Routing } from "../model/kernels.js";

type Names = readonly (string | number)[];
/** The keys and indexes that lead to a value in the file. */
type Path = readonly (string | number)[];

interface TableFile {
  readonly registers: Record<string, number>;
  readonly kernels: Record<
    string,
    { patterns: number; depth: number; drivers?: Names; receivers?: Names; uses?: Names }
  >;
  readonly chains?: readonly Names[];
  readonly routing?: {
    readonly before?: readonly Names[];
    readonly adjacent?: readonly Names[];
    readonly places?: Record<string, readonly [number, number]>;
    readonly maxHop?: number;
  };
}

/** Some methods keep a number for each flip-flop. */
const MAXIMUM_FLIP_FLOPS = 10_000_000;

const FORMAT_HINT =
  "A table has `registers: { NAME: FLIP-FLOPS }` and `kernels: { NAME: { patterns, drivers, receivers } }`.";

export function readKernelTable(file: InputFile): KernelTable {
  const document = new YamlDocument(file);
  const fail = (code: string, path: Path, message: string, hint: string): never => {
    throw new DftError(code, { message, hint, location: document.locate(path) });
  };
  const schema = packageJson<object>("schemas", "kernel-table.schema.json");
  const problem = checkSchema(schema, document.value, "key");
  if (problem) fail("bad-kernel-table", problem.path, problem.message, FORMAT_HINT);
  const content = document.value as TableFile;

  const registers = Object.entries(content.registers).map(([name, flipFlops]) => ({
    name,
    flipFlops,
  }));
  const indexOf = new Map(registers.map(({ name }, index) => [name, index]));
  const resolve = (names: Names = [], path: Path, seen = new Set<number>()): number[] =>
    names.map((name, position) => {
      const register = indexOf.get(`${name}`);
      const at = [...path, position];
      if (register === undefined) {
        const message = `there is no register \`${name}\`${didYouMean(`${name}`, indexOf.keys())}`;
        return fail("unknown-register", at, message, "Add it to `registers`.");
      }
      if (seen.has(register))
        fail("repeated-register", at, `\`${name}\` is listed twice.`, "List it once.");
      seen.add(register);
      return register;
    });
  const kernels = Object.entries(content.kernels).map(([name, { patterns, depth, ...lists }]) => ({
    name,
    patterns,
    depth,
    drivers: resolve(lists.drivers, ["kernels", name, "drivers"]),
    receivers: resolve(lists.receivers, ["kernels", name, "receivers"]),
    uses: [...new Set(lists.uses?.map(String))],
  }));
  const flipFlops = totalFlipFlops(registers);
  const longest = sumOf(kernels, ({ patterns, depth }) => patterns * (flipFlops + depth + 1));
  if (flipFlops > MAXIMUM_FLIP_FLOPS || !Number.isSafeInteger(2 * longest)) {
    const message = `${flipFlops} flip-flops with these patterns are more than can be scheduled.`;
    fail("table-too-large", ["registers"], message, "Split the design into several tables.");
  }

  const chained = new Set<number>();
  const chains = content.chains?.map((names, chain) => {
    if (names.length === 0)
      fail("bad-chains", ["chains", chain], "a chain is empty.", "Remove it.");
    return resolve(names, ["chains", chain], chained);
  });
  const loose = registers.filter((_, register) => !chained.has(register)).map(({ name }) => name);
  if (chains && loose.length > 0) {
    const hint = "Put every register on a chain, or remove `chains` to have them chosen.";
    fail("bad-chains", ["chains"], `no chain holds ${listSome(loose)}.`, hint);
  }

  const { places, maxHop, ...orders } = content.routing ?? {};
  const [before, adjacent] = (["before", "adjacent"] as const).map((kind) =>
    (orders[kind] ?? []).flatMap((names, at) => {
      const run = resolve(names, ["routing", kind, at]);
      return run.slice(1).map((late, position) => [run[position], late] as const);
    }),
  );
  let hops: Routing["hops"];
  if (places && maxHop !== undefined) {
    const at = ["routing", "places"];
    const placed = new Set(resolve(Object.keys(places), at));
    const missing = registers
      .filter((_, register) => !placed.has(register))
      .map(({ name }) => name);
    if (missing.length > 0)
      fail(
        "bad-routing",
        at,
        `there is no place for ${listSome(missing)}.`,
        "Give every register one.",
      );
    const points = registers.map(({ name }) => ({ x: places[name][0], y: places[name][1] }));
    hops = { places: points, most: maxHop };
  } else if (places || maxHop !== undefined) {
    fail("bad-routing", ["routing"], "`places` and `maxHop` go together.", "Give both or neither.");
  }
  const routing =
    hops || before.length + adjacent.length > 0 ? { before, adjacent, hops } : undefined;
  return { registers, kernels, chains: chains?.length ? chains : undefined, routing };
}
