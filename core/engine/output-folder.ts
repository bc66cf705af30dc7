import * as fs from "node:fs";
import { mkdir, open } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import { DftError, isDftError, messageOf } from "../errors.js";
import { RESULT_FILE } from "./result.js";

/** The pieces of a larger chunk would outlive the collector's young generation, at twice the cost. */
const CHUNK_CHARACTERS = 1 << 16;
const MOST_COMPARED_BYTES = 1 << 28;

/** A file name, perhaps below folders with `/` after each: nothing that leads out of the output folder. */
function isPlainName(name: unknown): name is string {
  const isPart = (part: string): boolean => part === basename(part) && !/^\.*$/.test(part);
  return typeof name === "string" && name.split("/").every(isPart);
}

/** The same for every path that leads to one file; undefined when there is none. */
function identityOf(path: string): string | undefined {
  const status = fs.statSync(path, { throwIfNoEntry: false, bigint: true });
  return status && `${status.dev}:${status.ino}`;
}

function isSameFile(one: string, other: string): boolean {
  const { size } = fs.statSync(one);
  const isComparable = size === fs.statSync(other).size && size <= MOST_COMPARED_BYTES;
  return isComparable && fs.readFileSync(one).equals(fs.readFileSync(other));
}

/** Removes a folder and its parents, for as long as they are empty and their paths start with `within`. */
function removeEmptyFolders(start: string, within: string): void {
  const isEmpty = (folder: string): boolean =>
    fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() === true &&
    fs.readdirSync(folder).length === 0;
  for (let folder = start; folder.startsWith(within) && isEmpty(folder); folder = dirname(folder))
    fs.rmdirSync(folder);
}

export function cannotWrite(folder: string, cause: unknown, status: 1 | 2): DftError {
  return new DftError("cannot-write", {
    message: `cannot write to ${folder}: ${messageOf(cause)}.`,
    hint: "Check the folder's permissions and free space, or choose another with --out.",
    status,
  });
}

/**
 * Collects a run's files in a hidden folder and moves them into place together, so that a failed
 * run leaves the output folder as it was.
 */
export class OutputFolder {
  readonly names: string[] = [];
  private readonly inputs = new Set<string | undefined>();
  private readonly staging: string;
  /** The topmost folder that had to be made. */
  private readonly created: string | undefined;

  constructor(readonly path: string) {
    try {
      this.created = fs.mkdirSync(resolve(path), { recursive: true });
      this.staging = fs.mkdtempSync(join(resolve(path), ".scanloom-"));
      fs.mkdirSync(join(this.staging, "new"));
      fs.mkdirSync(join(this.staging, "old"));
    } catch (error) {
      throw this.failure(error, 2);
    }
  }

  /** Marks a file as an input: it is neither replaced nor cleared away. */
  protect(path: string): void {
    this.inputs.add(identityOf(path));
  }

  /** Fails if writing `name` would replace an input, a folder, or a file that no run wrote. */
  checkWritable(name: string): void {
    if (!isPlainName(name)) throw new Error(`An output needs a plain file name, not "${name}".`);
    const target = join(this.path, name);
    const identity = identityOf(target);
    if (identity && (this.inputs.has(identity) || fs.statSync(target).isDirectory())) {
      throw new DftError("output-in-the-way", {
        message: `${target} is an input or a folder, and the run would overwrite it.`,
        hint: "Choose another output folder with --out.",
      });
    }
    if (identity && !this.previousNames().includes(name)) {
      throw new DftError("output-in-the-way", {
        message: `the run would overwrite ${target}, which no earlier run in that folder wrote.`,
        hint: "Move that file away, or choose another output folder with --out.",
      });
    }
  }

  /**
   * The previous run's files that were changed after it, each with the name under which `commit`
   * keeps it. One that this run writes the same again is not kept.
   */
  editedFiles(): Map<string, string> {
    const timeOf = (path: string): number =>
      fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const ended = timeOf(join(this.path, RESULT_FILE));
    const edited = new Map<string, string>();
    for (const name of this.previousNames()) {
      const target = join(this.path, name);
      if (timeOf(target) <= ended || !this.isReplaceable(target)) continue;
      if (this.names.includes(name) && isSameFile(target, this.stagedPath(name))) continue;
      let kept = `${name}.edited`;
      for (let count = 2; fs.existsSync(join(this.path, kept)); count++)
        kept = `${name}.edited${count}`;
      edited.set(name, kept);
    }
    return edited;
  }

  stagedPath(name: string): string {
    return join(this.staging, "new", name);
  }

  async write(
    name: string,
    content: string | Uint8Array | Iterable<string>,
    signal: AbortSignal,
  ): Promise<void> {
    this.checkWritable(name);
    const guard = <Result>(work: Promise<Result>): Promise<Result> =>
      work.catch((error: unknown) => Promise.reject(this.failure(error, 1)));
    await guard(mkdir(dirname(this.stagedPath(name)), { recursive: true }));
    const file = await guard(open(this.stagedPath(name), "w"));
    try {
      let chunk = "";
      const isBytes = ArrayBuffer.isView(content);
      if (isBytes) await guard(file.appendFile(content));
      for (const piece of isBytes ? [] : typeof content === "string" ? [content] : content) {
        chunk += piece;
        if (chunk.length < CHUNK_CHARACTERS) continue;
        await guard(file.appendFile(chunk));
        signal.throwIfAborted();
        chunk = "";
      }
      await guard(file.appendFile(chunk));
    } finally {
      await file.close();
    }
    if (!this.names.includes(name)) this.names.push(name);
  }

  /** Moves the files in, and the previous run's files out. Synchronous, so nothing interrupts it. */
  commit(): void {
    const moves: [from: string, to: string][] = [];
    const move = (from: string, to: string): void => {
      fs.mkdirSync(dirname(to), { recursive: true });
      fs.renameSync(from, to);
      moves.push([from, to]);
    };
    try {
      for (const name of this.names) this.checkWritable(name);
      const edited = this.editedFiles();
      for (const name of this.previousNames()) {
        const [target, kept] = [join(this.path, name), edited.get(name)];
        if (this.isReplaceable(target))
          move(target, kept ? join(this.path, kept) : join(this.staging, "old", name));
      }
      for (const name of this.names) move(this.stagedPath(name), join(this.path, name));
    } catch (error) {
      for (const [from, to] of moves.reverse()) fs.renameSync(to, from);
      throw this.failure(error, 1);
    }
    for (const [from] of moves)
      removeEmptyFolders(resolve(dirname(from)), `${resolve(this.path)}${sep}`);
  }

  /** Removes the hidden folder, and any folder that was made for the run and is still empty. */
  close(): void {
    fs.rmSync(this.staging, { recursive: true, force: true });
    if (this.created) removeEmptyFolders(resolve(this.path), this.created);
  }

  private isReplaceable(target: string): boolean {
    const isFile = fs.statSync(target, { throwIfNoEntry: false })?.isFile() === true;
    return isFile && !this.inputs.has(identityOf(target));
  }

  /** Stale patterns beside a new netlist would be a trap, so the last run's files all go. */
  private previousNames(): string[] {
    try {
      const { recipe, files } = JSON.parse(fs.readFileSync(join(this.path, RESULT_FILE), "utf8"));
      const isOurs = typeof recipe === "string" && Array.isArray(files);
      return isOurs ? [...new Set([...files.filter(isPlainName), RESULT_FILE])] : [];
    } catch {
      return [];
    }
  }

  private failure(error: unknown, status: 1 | 2): DftError {
    if (isDftError(error)) return error;
    return cannotWrite(this.path, error, status);
  }
}
