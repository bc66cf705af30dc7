/** What every reader needs to know about its input. */
import { DftError, listSome, type InputFile } from "scanloom/sdk/plugin";

export type Warn = (message: string) => void;

/** Text that is copied from a web page or a manual has no-break spaces. */
export function withPlainSpaces(text: string): string {
  return text.includes("\u00a0") ? text.replaceAll("\u00a0", " ") : text;
}

/** Returns one copy of each text, so that a million uses of a pin's name cost no more than one. */
export function interner(): (text: string) => string {
  const known = new Map<string, string>();
  return (text) => known.get(text) ?? (known.set(text, text), text);
}

export const MAXIMUM_BUS_BITS = 1 << 20;

export interface BusRange {
  readonly left: number;
  readonly right: number;
}

export function widthOf(range?: BusRange): number {
  return range ? Math.abs(range.left - range.right) + 1 : 1;
}

/** The usual range of so many bits; none for a single one. */
export function rangeOfWidth(width: number): BusRange | undefined {
  return width > 1 ? { left: width - 1, right: 0 } : undefined;
}

/** The indexes of a bus, leftmost first. */
export function indexesOf(range: BusRange): number[] {
  const step = range.left > range.right ? -1 : 1;
  return Array.from({ length: widthOf(range) }, (_, position) => range.left + position * step);
}

/** The files of a type of which a step needs at least one. */
export function filesOf(files: readonly InputFile[], type: string): readonly InputFile[] {
  if (files.length > 0) return files;
  throw new DftError("missing-file", { message: `no ${type} file was given.`, hint: "Add one." });
}

/** The file of a type of which a run takes one. */
export function onlyFile(files: readonly InputFile[], type: string): InputFile {
  if (filesOf(files, type).length === 1) return files[0];
  const message = `a run takes one ${type} file, not ${listSome(files.map((file) => file.path))}.`;
  throw files[1].error("too-many-files", message, undefined, "Run each design by itself.");
}

/** The line that holds an offset. Scanners keep offsets, and count lines only for a message. */
export function lineAt(content: string | Buffer, offset: number): number {
  let line = 1;
  for (let at = content.indexOf("\n"); at >= 0 && at < offset; at = content.indexOf("\n", at + 1)) {
    line++;
  }
  return line;
}

const NANOSECONDS: Record<string, number> = { fs: 1e-6, ps: 1e-3, ns: 1, us: 1e3, ms: 1e6, s: 1e9 };

/** The length of a unit such as `ps` or `10ns`. */
export function nanosecondsOf(unit = ""): number | undefined {
  const [, scale, name] = /^([\d.]*)\s*([fpnum]?s)$/.exec(unit.trim().toLowerCase()) ?? [];
  return (name && Number(scale || 1) * NANOSECONDS[name]) || undefined;
}
