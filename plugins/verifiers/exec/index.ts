import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { FILE_TYPES } from "scanloom/sdk/flows";
import { definePlugin, DftError, listOption } from "scanloom/sdk/plugin";
import { checkPlaceholders, expandArguments } from "./arguments.js";

const FILE_NAME = { type: "string", pattern: "^\\w[\\w.-]*\\.\\w+$" } as const;

export default definePlugin({
  name: "exec",
  kind: "verifier",
  summary: "Run an outside program with a list of arguments, and no shell.",
  options: {
    type: "object",
    additionalProperties: false,
    required: ["command"],
    properties: {
      command: { type: "string", minLength: 1, description: "A program on the PATH, or its path." },
      args: listOption(
        "`{netlist.v}` in one is the path of an output file, and `{liberty}` that of each input of a type.",
      ),
      writes: {
        type: "array",
        items: FILE_NAME,
        default: [],
        description:
          "Files that it makes at `{NAME}`, and that join the outputs; plain names such as a.txt.",
      },
      log: {
        ...FILE_NAME,
        description: "An output file for what it prints; a plain name such as a.log.",
      },
      allowFailure: {
        type: "boolean",
        default: false,
        description: "Warn of a failing exit status, instead of ending the run.",
      },
      timeoutSeconds: {
        type: "number",
        exclusiveMinimum: 0,
        maximum: 2_000_000,
        description: "Stop it, and fail, after this long.",
      },
    },
  },
  tools: ({ command }) => [{ command, hint: "Install it, or give its path as `command`." }],
  apply(hooks) {
    hooks.start.tap("exec", checkPlaceholders);
  },
  async run(context, { command, args, writes, log, allowFailure, timeoutSeconds }) {
    const folder = await context.scratchFolder();
    const paths = new Map<string, string[]>([
      ...FILE_TYPES.map((type): [string, string[]] => [
        type,
        context.inputs(type).map(({ path }) => resolve(path)),
      ]),
      ...context
        .result()
        .files.map((name): [string, string[]] => [name, [context.writtenPath(name)]]),
      ...writes.map((name): [string, string[]] => [name, [join(folder, name)]]),
    ]);
    const settings = { allowFailure, timeoutSeconds };
    const { status, output } = await context.runTool(
      command,
      expandArguments(args, paths),
      settings,
    );
    if (status !== 0) context.warn(`${command} ended with the status ${status}.`);
    if (log) await context.write(log, output && `${output}\n`);
    for (const name of writes) {
      const path = join(folder, name);
      if (existsSync(path)) await context.write(name, readFileSync(path));
      else if (status === 0) {
        const hint = `Give it \`{${name}}\` as the path to write.`;
        throw new DftError("tool-failed", {
          message: `${command} did not write ${name}.`,
          hint,
          status: 1,
        });
      }
    }
  },
});
