/** Finds the top module, and the modules that the design is made of. */
import { topologicalOrder } from "scanloom/sdk/math";
import { DftError, didYouMean, listSome, quoted } from "scanloom/sdk/plugin";
import type { CellBinder } from "../netlists/cell-binder.js";
import { widthOf, type Warn } from "../source.js";
import { isEmpty, MAXIMUM_ITEMS, type Module } from "./module.js";
import type { ParsedSource } from "./parser.js";
import { registerOf } from "./register-module.js";

/** `stems` are the names of the files; the module named after its file wins a tie. */
export function findTop(
  { source, modules }: ParsedSource,
  binder: CellBinder,
  choice: { top?: string; stems: readonly string[] },
  warn: Warn,
): Module {
  if (choice.top !== undefined) {
    const chosen = modules.get(choice.top);
    if (chosen) return chosen;
    throw new DftError("unknown-top", {
      message: `there is no module ${quoted(choice.top)}${didYouMean(choice.top, modules.keys())}`,
      hint: `The modules are ${listSome([...modules.keys()], 10)}.`,
      location: { file: source.fileAt(0) },
    });
  }
  const used = new Set<string>();
  for (const { name, uses } of modules.values()) {
    for (const type of uses) if (type !== name) used.add(type);
  }
  const designs = [...modules.values()].filter(
    (module) => !isEmpty(module) && !binder.describes(module.name),
  );
  const roots = designs.filter(({ name }) => !used.has(name));
  const ownRoots = roots.filter(({ isModel, name }) => !isModel && !binder.isBlackBox(name));
  const candidates = ownRoots.length > 0 ? ownRoots : roots;
  if (candidates.length === 1) return candidates[0];
  if (candidates.length === 0) {
    const message = "found no top module: each is empty, a library cell, or used by another.";
    throw source.error("no-top", message, 0, "Give the design's netlist, or set `top`.");
  }
  const names = listSome(candidates.map(({ name }) => name));
  const namesakes = designs.filter(({ name }) => choice.stems.includes(name));
  const namedRoots = namesakes.filter((module) => candidates.includes(module));
  const [top, rival] = namedRoots.length > 0 || choice.stems.length > 1 ? namedRoots : namesakes;
  if (!top || rival) {
    const hint = `Choose one, as in \`--set top=${candidates[0].name}\`.`;
    const message = `several modules could be the top: ${names}.`;
    throw source.error("ambiguous-top", message, candidates[1].offset, hint);
  }
  warn(
    `${top.name} is taken as the top module, after its file; nothing uses ${names}. Set \`top\` to choose.`,
  );
  return top;
}

/** The top, and each module below it whose contents are part of the design. */
export function modulesBelow(parsed: ParsedSource, top: Module, binder: CellBinder): Set<Module> {
  const found = new Set([top]);
  for (const { uses } of found) {
    for (const type of uses) {
      const module = parsed.modules.get(type);
      if (!module || binder.describes(type) || binder.isBlackBox(type)) continue;
      if (!isEmpty(module) && !registerOf(module)) found.add(module);
    }
  }
  return found;
}

/** Refuses, before any is expanded, modules that contain themselves or multiply without bound. */
export function checkSize({ source, modules }: ParsedSource, design: ReadonlySet<Module>): void {
  const members = [...design];
  const indexOf = new Map(members.map((module, index) => [module, index]));
  const parents = members.map((): number[] => []);
  members.forEach(({ uses }, parent) => {
    for (const type of uses) parents[indexOf.get(modules.get(type)!) ?? -1]?.push(parent);
  });
  const sizes = new Map<string, number>();
  for (const module of topologicalOrder(parents).map((index) => members[index])) {
    let size = module.body!.bitCount;
    for (const { type, range } of module.body!.instances)
      size += widthOf(range) * (sizes.get(type) ?? 1);
    if (size > MAXIMUM_ITEMS) {
      const message = `${quoted(module.name)} exceeds the limit of ${MAXIMUM_ITEMS} cells and nets.`;
      throw source.error("design-too-large", message, module.offset, "Test its parts one by one.");
    }
    sizes.set(module.name, size);
  }
  const stuck = members.findLast(({ name }) => !sizes.has(name));
  if (stuck) {
    const message = `the hierarchy below ${quoted(stuck.name)} contains itself.`;
    throw source.error("recursive-module", message, stuck.offset, "Check the module's instances.");
  }
}
