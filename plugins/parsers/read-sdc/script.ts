import type { Place } from "./tcl/errors.js";

/** Collects the files that were run into one script, for a timer that has none of them at hand. */
export class Script {
  private readonly parts: string[];
  /** By file and line: the file that a `source` there read; null if it read several. */
  private readonly sourced = new Map<string, { path: string; text: string } | null>();

  /** `environment` has each variable as NAME=VALUE. */
  constructor(environment: readonly string[]) {
    this.parts = environment.map((setting) => {
      const [name, ...value] = setting.split("=");
      return `set ::env(${name}) "${value.join("=").replace(/["$[\]\\]/g, "\\$&")}"`;
    });
  }

  noteSourced({ file, line }: Place, path: string, text: string): void {
    const known = this.sourced.get(`${line} ${file}`);
    this.sourced.set(
      `${line} ${file}`,
      known === undefined || known?.path === path ? { path, text } : null,
    );
  }

  /** Call it once the file has run. */
  add(path: string, text: string): void {
    this.parts.push(this.inlined(path, text, [path]));
  }

  text(): string {
    return this.parts.join("\n");
  }

  /** A `source` that has a line to itself gives way to its file. */
  private inlined(path: string, text: string, open: readonly string[]): string {
    const lines = text
      .trimEnd()
      .split(/\r?\n/)
      .map((line, index) => {
        const file = this.sourced.get(`${index + 1} ${path}`);
        if (!file || open.includes(file.path) || !/^\s*(source|read_sdc)\s[^;]*[^;\\]$/.test(line))
          return line;
        return this.inlined(file.path, file.text, [...open, file.path]);
      });
    return lines.join("\n");
  }
}
