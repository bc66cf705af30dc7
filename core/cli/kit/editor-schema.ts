/** Puts the built-in plugins' options into the recipe schema, so that an editor can complete them. */
import type { Plugin } from "../../engine/plugin.js";
import type { RecipeSchema } from "../../engine/recipe.js";
import type { ValueSchema } from "../../options.js";

const PARAMETER = { type: "string", pattern: "^\\$" };

/** Any value, at any depth, may also be a `$parameter`. An inherited step may give required ones. */
function withParameters({ description, ...schema }: ValueSchema): object {
  return { description, anyOf: [contentsOf(schema), PARAMETER] };
}

function contentsOf(schema: ValueSchema): object {
  const { items, properties, additionalProperties: others } = schema;
  return {
    ...schema,
    required: undefined,
    items: items && withParameters(items),
    properties:
      properties &&
      Object.fromEntries(
        Object.entries(properties).map(([name, each]) => [name, withParameters(each)]),
      ),
    additionalProperties: typeof others === "object" ? withParameters(others) : others,
  };
}

/** `text` is the schema as it stands. What is generated takes one line for each plugin. */
export function editorSchemaText(text: string, plugins: readonly Plugin[]): string {
  const schema: RecipeSchema = JSON.parse(text);
  const step = schema.properties.steps.items;
  step.properties.use.examples = plugins.map(({ name }) => name);
  step.allOf = [];
  const rules = plugins.map(({ name, summary, options }) => ({
    if: {
      anyOf: [
        { required: ["use"], properties: { use: { const: name } } },
        { required: ["id"], properties: { id: { const: name }, use: false } },
      ],
    },
    then: {
      description: summary,
      properties: { with: contentsOf(options ?? { type: "object", additionalProperties: false }) },
    },
  }));
  const lines = rules.map((rule) => `\n          ${JSON.stringify(rule)}`).join(",");
  return `${JSON.stringify(schema, null, 2).replace('"allOf": []', () => `"allOf": [${lines}\n        ]`)}\n`;
}
