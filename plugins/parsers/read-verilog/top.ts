/** Chooses the top module. */
import { DftError, didYouMean, listSome, quoted, type InputFile } from "scanloom/sdk/plugin";
import type { CellBinder } from "../netlists/cell-binder.js";
import type { Warn } from "../source.js";
import { isEmpty, type Module } from "./module.js";
import type { ParsedSource } from "./parser.js";

interface Hints {
  /** The user's choice. */
  readonly top?: string;
  readonly layouts: readonly InputFile[];
  /** The module that is named after its file wins a tie. */
  readonly files: readonly InputFile[];
  /** The paths of the files that a list marks as libraries. */
  readonly libraries: ReadonlySet<string>;
}

/** Those that pass the test, or all if none does. */
function preferring(modules: Module[], test: (module: Module) => boolean): Module[] {
  return modules.some(test) ? modules.filter(test) : modules;
}

/** Tells the models of cells that the design does not use, by their shape and their neighbours. */
function spareModelTest(
  { source, modules }: ParsedSource,
  roots: readonly Module[],
  binder: CellBinder,
): (root: Module) => boolean {
  const fileOf = ({ offset }: Module): string => source.fileAt(offset);
  const isSmall = ({ body }: Module): boolean => body?.ports.every(({ range }) => !range) ?? false;
  const isLeaf = ({ uses }: Module): boolean =>
    [...uses].every((type) =>
      modules.has(type) ? modules.get(type)!.table : !binder.describes(type),
    );
  const usedByNetlists = new Set(roots.flatMap(({ flaw, uses }) => (flaw ? [] : [...uses])));
  const models = [...modules.values()].filter(
    (module) =>
      !isEmpty(module) &&
      (module.isModel ||
        binder.describes(module.name) ||
        (usedByNetlists.has(module.name) && isSmall(module) && isLeaf(module))),
  );
  const modelFiles = new Set(models.map(fileOf));
  const netlistIsApart = roots.some((root) => !modelFiles.has(fileOf(root)) && !isLeaf(root));
  const cellsAreModules = models.length > 0 && roots.some((root) => !root.flaw && !isLeaf(root));
  return (root) =>
    isSmall(root) &&
    (modelFiles.has(fileOf(root))
      ? netlistIsApart || isLeaf(root)
      : cellsAreModules && isLeaf(root));
}

export function findTop(
  parsed: ParsedSource,
  binder: CellBinder,
  hints: Hints,
  warn: Warn,
): Module {
  const { source, modules } = parsed;
  if (hints.top !== undefined) {
    const chosen = modules.get(hints.top);
    if (chosen && !chosen.table) return chosen;
    throw new DftError("unknown-top", {
      message: `there is no module ${quoted(hints.top)}${didYouMean(hints.top, modules.keys())}`,
      hint: `The modules are ${listSome([...modules.keys()], 10)}.`,
      location: { file: source.fileAt(0) },
    });
  }
  const designs = [...modules.values()].filter(
    (module) => !isEmpty(module) && !module.table && !binder.describes(module.name),
  );
  const [, placed] =
    /^[^#\n]*?\bDESIGN\s+([^\s;]+)\s*;/im.exec(hints.layouts[0]?.head() ?? "") ?? [];
  const placedModule = designs.find(({ name }) => name === placed?.replace(/\\(.)/g, "$1"));
  if (placedModule) return placedModule;

  const used = new Set<string>();
  for (const { name, uses } of modules.values()) {
    for (const type of uses) if (type !== name) used.add(type);
  }
  const roots = preferring(
    designs.filter(({ name }) => !used.has(name)),
    ({ isModel, name, offset }) =>
      !isModel && !binder.isBlackBox(name) && !hints.libraries.has(source.fileAt(offset)),
  );
  if (roots.length === 1) return roots[0];
  if (roots.length === 0) {
    const message = "found no top module: each is empty, a library cell, or used by another.";
    throw source.error("no-top", message, 0, "Give the design's netlist, or set `top`.");
  }
  const isSpareModel = spareModelTest(parsed, roots, binder);
  const onlyWatches = ({ body }: Module): boolean =>
    body?.ports.every(({ direction }) => direction === "input") ?? false;
  const candidates = preferring(roots, (root) => !isSpareModel(root) && !onlyWatches(root));
  const namesakes = designs.filter(({ name }) => hints.files.some(({ stem }) => stem === name));
  const namedRoots = namesakes.filter((module) => candidates.includes(module));
  const named = namedRoots.length > 0 || hints.files.length > 1 ? namedRoots : namesakes;
  const [top, rival] = candidates.length === 1 ? candidates : named;
  const namesOf = (some: Module[]): string => listSome(some.map(({ name }) => name));
  if (!top || rival) {
    const hint = `Choose one, as in \`--set top=${candidates[0].name}\`.`;
    const message = `several modules could be the top: ${namesOf(candidates)}.`;
    throw source.error("ambiguous-top", message, candidates[1].offset, hint);
  }
  const reason =
    candidates.length === 1 ? "since the others look like cells or checks" : "after its file";
  warn(
    `${top.name} is taken as the top module, ${reason}; nothing uses ${namesOf(roots)}. Set \`top\` to choose.`,
  );
  return top;
}
