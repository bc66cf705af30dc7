import type { Ajv, ErrorObject } from "ajv";
import type { ValueSchema } from "../options.js";
import { didYouMean } from "../text.js";
import { ajvLibrary } from "./libraries.js";
import { isPlainlyValid } from "./plainly-valid.js";
import type { ValuePath } from "./yaml-document.js";

export interface SchemaProblem {
  readonly path: ValuePath;
  readonly message: string;
}

let ajv: Ajv | undefined;

/** A schema serves once or twice, so the compiler is set for start-up time. */
const AJV_OPTIONS = {
  useDefaults: true,
  verbose: true,
  strict: false,
  meta: false,
  validateSchema: false,
  addUsedSchema: false,
  code: { optimize: false },
};

const TYPE_WORDS: Record<string, string> = {
  integer: "a whole number",
  number: "a number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  object: "a map of names to values",
};

const COMPARISONS: Record<string, string> = {
  ">=": "at least",
  "<=": "at most",
  ">": "more than",
  "<": "less than",
};

function describe(error: ErrorObject, schema: ValueSchema, noun: string): SchemaProblem {
  const path = error.instancePath
    .split("/")
    .slice(1)
    .map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  const subject =
    path.length > 0 ? `\`${path.findLast((part) => !/^\d+$/.test(part))}\`` : "the file";
  const given = JSON.stringify(error.data)?.slice(0, 60);
  switch (error.keyword) {
    case "additionalProperties": {
      const name = String(error.params.additionalProperty);
      const known = Object.keys(error.parentSchema?.properties ?? {});
      const ending = didYouMean(name, known);
      const choices = ending === "." ? ` Known: ${known.join(", ") || "none"}.` : "";
      return { path: [...path, name], message: `unknown ${noun} \`${name}\`${ending}${choices}` };
    }
    case "required":
      return { path, message: `the ${noun} \`${error.params.missingProperty}\` is missing.` };
    case "enum": {
      const choices = (error.params.allowedValues as unknown[]).map(String);
      const ending = didYouMean(String(error.data), choices);
      return {
        path,
        message: `${subject} must be one of ${choices.join(", ")}, not ${given}${ending}`,
      };
    }
    case "type": {
      const words = [error.params.type]
        .flat()
        .filter((type) => type !== "null")
        .map((type: string) => TYPE_WORDS[type] ?? type);
      return { path, message: `${subject} must be ${words.join(" or ")}, not ${given}.` };
    }
    case "minimum":
    case "maximum":
    case "exclusiveMinimum":
    case "exclusiveMaximum": {
      const bound = `${COMPARISONS[error.params.comparison]} ${error.params.limit}`;
      return { path, message: `${subject} must be ${bound}, not ${given}.` };
    }
    case "minLength":
    case "minItems":
    case "minProperties":
      if (error.params.limit === 1) return { path, message: `${subject} must not be empty.` };
      break;
    case "pattern": {
      // A description says the form better than the expression does.
      const { description } = schema.properties?.[path[0]] ?? {};
      if (description) return { path, message: `${subject} cannot take ${given}. ${description}` };
    }
  }
  return { path, message: `${subject} ${error.message}, not ${given}.` };
}

/**
 * Fills in the schema's defaults and returns the first problem, if any. `noun` is what the keys
 * are called in messages.
 */
export function checkSchema(
  schema: object,
  value: unknown,
  noun: string,
): SchemaProblem | undefined {
  if (isPlainlyValid(schema, value)) return undefined;
  ajv ??= new (ajvLibrary().Ajv)(AJV_OPTIONS);
  const validate = ajv.compile(schema);
  return validate(value) ? undefined : describe(validate.errors![0], schema, noun);
}
