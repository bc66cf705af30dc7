/** A commented recipe to start from. */
import { pathToFileURL } from "node:url";
import { stringify } from "yaml";
import type { Plan } from "../../engine/plan.js";
import { packagePath } from "../../package-root.js";
import { typeText } from "./catalogue.js";

const COMMENT_WIDTH = 94;

function comment(text: string, indent = ""): string {
  const lines = text.match(new RegExp(`\\S.{0,${COMMENT_WIDTH}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return lines.map((line) => `${indent}# ${line}\n`).join("");
}

export function shellWord(word: string): string {
  return /^[\w./:+=@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Each parameter is shown, as a comment, with the value that it has for the plan's files. */
export function recipeTemplate(plan: Plan, parent: string, command: string): string {
  const { recipe, params, inputs, steps } = plan;
  const flow = (value: unknown): string =>
    stringify(value, { collectionStyle: "flow", lineWidth: 0 }).trim();
  const settings = [...recipe.params].map(([name, { value: param }]) => {
    const value =
      params[name] ?? param.enum?.[0] ?? (param.type === "string" ? "NAME" : (param.minimum ?? 1));
    const note = name in params ? typeText(param) : `${typeText(param)}; unset by default`;
    return `${comment(`${param.description ?? ""} (${note})`, "  ")}  # ${name}: ${flow({ default: value })}\n`;
  });
  const files = [...inputs].map(([type, own]) =>
    comment(`${type}: ${own.map(({ path }) => path).join(", ")}`),
  );
  return [
    `# yaml-language-server: $schema=${pathToFileURL(packagePath("schemas", "recipe.schema.json"))}\n`,
    `#\n# ${command.replace(/[\r\n]/g, "?")}\n${files.length > 0 ? "#\n" : ""}${files.join("")}`,
    `version: 1\ndescription: ${flow(recipe.description)}\nextends: ${flow(parent)}\n\n`,
    comment(
      "To change a parameter, take the `#` from its line. `--set NAME=VALUE` changes it for one run.",
    ),
    `params:\n${settings.join("\n")}\n`,
    comment(`The inherited steps are ${steps.map(({ id }) => id).join(", ")}.`),
    comment("A step with one of these ids changes that step; any other is added."),
    "steps:\n",
    `  # - { id: ${steps.at(-1)?.id}, when: false }\n`,
    '  # - { use: exec, with: { command: wc, args: ["{netlist.v}"], log: size.txt } }\n',
  ].join("");
}
