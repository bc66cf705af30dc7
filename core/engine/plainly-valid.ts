/** A quick look at a value, which spares most runs loading Ajv. Whatever it doubts, Ajv decides. */
import type { ValueSchema } from "../options.js";

type Check = (value: unknown, schema: Required<ValueSchema>) => boolean;

function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const TYPES: Readonly<Record<string, (value: unknown) => boolean>> = {
  string: (value) => typeof value === "string",
  integer: Number.isInteger,
  number: Number.isFinite,
  boolean: (value) => typeof value === "boolean",
  array: Array.isArray,
  object: isMap,
};

const noDemand: Check = () => true;

const KEYWORDS: ReadonlyMap<string, Check> = new Map<string, Check>([
  ["description", noDemand],
  ["default", noDemand],
  ["from", noDemand],
  ["several", noDemand],
  ["defaultWhen", noDemand],
  ["type", (value, { type }) => Object.hasOwn(TYPES, type) && TYPES[type](value)],
  ["enum", (value, schema) => schema.enum.includes(value as string)],
  ["minimum", (value, { minimum }) => typeof value === "number" && value >= minimum],
  ["maximum", (value, { maximum }) => typeof value === "number" && value <= maximum],
  [
    "exclusiveMinimum",
    (value, schema) => typeof value === "number" && value > schema.exclusiveMinimum,
  ],
  [
    "minLength",
    (value, { minLength }) => typeof value === "string" && [...value].length >= minLength,
  ],
  [
    "pattern",
    (value, { pattern }) => typeof value === "string" && new RegExp(pattern, "u").test(value),
  ],
  [
    "items",
    (value, { items }) =>
      Array.isArray(value) && value.every((item) => isPlainlyValid(items, item)),
  ],
  [
    "required",
    (value, { required }) => isMap(value) && required.every((name) => value[name] !== undefined),
  ],
  [
    "properties",
    (value, { properties }) =>
      isMap(value) &&
      Object.entries(properties).every(([name, own]) => {
        if (value[name] === undefined && own.default !== undefined)
          value[name] = structuredClone(own.default);
        return value[name] === undefined || isPlainlyValid(own, value[name]);
      }),
  ],
  [
    "additionalProperties",
    (value, { properties = {}, additionalProperties: others }) =>
      isMap(value) &&
      Object.keys(value).every(
        (name) => Object.hasOwn(properties, name) || isPlainlyValid(others, value[name]),
      ),
  ],
]);

/** True only if the value fits the schema, whose defaults it has then been given. */
export function isPlainlyValid(schema: ValueSchema | boolean, value: unknown): boolean {
  if (!isMap(schema)) return schema === true;
  return Object.entries(schema).every(
    ([keyword, given]) =>
      given === undefined || KEYWORDS.get(keyword)?.(value, schema as Required<ValueSchema>),
  );
}
