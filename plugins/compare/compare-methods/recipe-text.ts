import { resolve } from "node:path";
import { stringify } from "yaml";
import { isPreparedRecipe, loadRecipe, packagePath } from "scanloom/sdk/flows";
import type { Method } from "./methods.js";

/** The method's recipe, and the name or path by which another extends it. */
export function recipeOf(method: Method): {
  parent: string;
  recipe: ReturnType<typeof loadRecipe>;
} {
  const prepared = packagePath("recipes");
  const parent = isPreparedRecipe(method.recipe, prepared) ? method.recipe : resolve(method.recipe);
  return { parent, recipe: loadRecipe(parent, prepared) };
}

/**
 * A recipe that runs a method with these parameters and measures it like every other. Parameters
 * that the method lacks are dropped.
 */
export function measuredRecipe(
  { parent, recipe }: ReturnType<typeof recipeOf>,
  params: Readonly<Record<string, unknown>>,
): string {
  const defaults = Object.entries(params).filter(([name, value]) => {
    const param = recipe.params.get(name)?.value;
    const isDefault =
      JSON.stringify(value) === JSON.stringify(param?.default) && !param?.defaultWhen;
    return (
      param && value !== undefined && !isDefault && (param.enum?.includes(value as string) ?? true)
    );
  });
  const ids = recipe.steps.map(({ id }) => id);
  const last = ids.includes("write-report") ? { before: "write-report" } : {};
  const steps = [
    { id: "place-design", use: "place-rows", before: "check-rules", when: "not has.layout" },
    { id: "wire-before", use: "measure-wire", before: "check-rules" },
    { id: "wire-after", use: "measure-wire", ...last },
    { use: "measure-toggles", ...last },
  ];
  return stringify({
    version: 1,
    extends: parent,
    params: Object.fromEntries(defaults.map(([name, value]) => [name, { default: value }])),
    steps: steps.filter(({ id, use }) => !ids.includes(id ?? use)),
  });
}
