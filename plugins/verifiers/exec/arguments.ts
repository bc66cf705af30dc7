import { DftError, didYouMean, type Plan, type SourceLocation } from "scanloom/sdk/plugin";

const PLACEHOLDER = /\{(\w[\w.-]*)\}/g;

/** Other text in braces, such as Tcl's, is left as it is. */
function isFileName(name: string): boolean {
  return /\.[a-z]\w*$/i.test(name);
}

function missingFile(name: string, known: Iterable<string>, location?: SourceLocation): DftError {
  return new DftError("missing-artifact", {
    message: `no earlier step writes ${name}${didYouMean(name, known)}`,
    hint: "Move this step after the one that does, or list the file in `writes`.",
    location,
  });
}

/** Fails, before any work, if an `exec` step names a file that will not be there or is taken. */
export function checkPlaceholders({ steps }: Plan): void {
  const known = new Set<string>();
  for (const [index, { plugin, options, location }] of steps.entries()) {
    for (const name of plugin.writes ?? []) known.add(name);
    if (plugin.name !== "exec") continue;
    const { args, writes, log } = options as { args: string[]; writes: string[]; log?: string };
    const later = steps.slice(index).flatMap((step) => step.plugin.writes ?? []);
    for (const name of [...writes, ...(log ? [log] : [])]) {
      if (known.has(name) || later.includes(name) || name === "result.json") {
        const message = `${name} would be written twice.`;
        throw new DftError("conflicting-steps", {
          message,
          hint: "Give it another name.",
          location,
        });
      }
      known.add(name);
    }
    for (const [, name] of args.join(" ").matchAll(PLACEHOLDER)) {
      if (isFileName(name) && !known.has(name)) throw missingFile(name, known, location);
    }
  }
}

/** An argument with a placeholder for several files is repeated for each, and dropped for none. */
export function expandArguments(
  args: readonly string[],
  paths: ReadonlyMap<string, readonly string[]>,
): string[] {
  return args.flatMap((argument) =>
    argument.split(PLACEHOLDER).reduce(
      (starts, part, index) => {
        const isName = index % 2 === 1;
        if (isName && isFileName(part) && !paths.has(part)) throw missingFile(part, paths.keys());
        const ends = isName ? (paths.get(part) ?? [`{${part}}`]) : [part];
        return starts.flatMap((start) => ends.map((end) => start + end));
      },
      [""],
    ),
  );
}
