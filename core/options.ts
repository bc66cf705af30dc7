/** The part of JSON Schema that describes options, and the TypeScript types that follow from it. */

type TypeName = "string" | "integer" | "number" | "boolean" | "array" | "object";

export interface ValueSchema {
  readonly type?: TypeName;
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly (string | number | boolean)[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly minLength?: number;
  readonly pattern?: string;
  readonly items?: ValueSchema;
  readonly properties?: Readonly<Record<string, ValueSchema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: boolean | ValueSchema;
}

/** A plugin's options. The schema is closed, so a misspelled option is an error. */
export interface OptionsSchema extends ValueSchema {
  readonly type: "object";
  readonly additionalProperties: false;
  readonly properties: Readonly<Record<string, ValueSchema>>;
}

type AlwaysPresent<Schema, Properties> = {
  [Name in keyof Properties]: Properties[Name] extends { default: unknown }
    ? Name
    : Schema extends { required: readonly (infer Required)[] }
      ? Name & Required
      : never;
}[keyof Properties];

type ObjectOf<Schema, Properties> = {
  readonly [Name in AlwaysPresent<Schema, Properties>]: ValueOf<Properties[Name]>;
} & { readonly [Name in keyof Properties]?: ValueOf<Properties[Name]> };

/** The type of the values that a schema allows, once its defaults are filled in. */
export type ValueOf<Schema> = Schema extends { enum: readonly (infer Choice)[] }
  ? Choice
  : Schema extends { type: "string" }
    ? string
    : Schema extends { type: "integer" | "number" }
      ? number
      : Schema extends { type: "boolean" }
        ? boolean
        : Schema extends { type: "array"; items: infer Item }
          ? readonly ValueOf<Item>[]
          : Schema extends { properties: infer Properties }
            ? ObjectOf<Schema, Properties>
            : Schema extends { additionalProperties: infer Entry extends ValueSchema }
              ? Readonly<Record<string, ValueOf<Entry>>>
              : unknown;

/** The closed schema of these options. */
export function optionsOf<const Properties extends OptionsSchema["properties"]>(
  properties: Properties,
): { type: "object"; additionalProperties: false; properties: Properties } {
  return { type: "object", additionalProperties: false, properties };
}

/** An option that is a list of texts. */
export function listOption(
  description: string,
  usual: readonly string[] = [],
): { type: "array"; items: { type: "string" }; default: readonly string[]; description: string } {
  return { type: "array", items: { type: "string" }, default: usual, description };
}

/** An option that names a port. */
export function portOption(
  usual: string,
  description: string,
): { type: "string"; default: string; description: string } {
  return { type: "string", default: usual, description };
}
