/** Finds the modules that the design is made of. */
import { topologicalOrder } from "scanloom/sdk/math";
import { quoted } from "scanloom/sdk/plugin";
import type { CellBinder } from "../netlists/cell-binder.js";
import { widthOf } from "../source.js";
import { CellModels } from "./cell-models.js";
import { isEmpty, MAXIMUM_ITEMS, type Module } from "./module.js";
import type { ParsedSource } from "./parser.js";
import { registerOf } from "./register-module.js";

/** The top, and each module below it whose contents are part of the design. The binder learns the rest. */
export function modulesBelow(parsed: ParsedSource, top: Module, binder: CellBinder): Set<Module> {
  const found = new Set([top]);
  const models = new CellModels(parsed.modules);
  for (const { uses } of found) {
    for (const type of uses) {
      const module = parsed.modules.get(type);
      if (!module || binder.describes(type) || binder.isBlackBox(type)) continue;
      if (isEmpty(module) || registerOf(module)) continue;
      const cell = models.cellOf(module);
      if (cell) binder.models.set(type, cell);
      else found.add(module);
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
