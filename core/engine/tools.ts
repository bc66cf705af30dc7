import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { DftError, type SourceLocation } from "../errors.js";

/** Holds the seconds that a program may take when its step sets no limit. */
export const TIME_LIMIT_VARIABLE = "SCANLOOM_TOOL_SECONDS";
const DEFAULT_SECONDS = 6 * 3600;
const VERSION_SECONDS = 60;
/** A timer that is set for longer goes off at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** An outside program that a step runs. */
export interface ToolNeed {
  readonly command: string;
  /** How to get it. */
  readonly hint: string;
  /** The arguments that make it print its version, and the oldest version that will do. */
  readonly version?: { readonly args: readonly string[]; readonly minimum: string };
}

export interface ToolOptions {
  readonly cwd?: string;
  /** Return a failing exit status to the caller instead of ending the run. */
  readonly allowFailure?: boolean;
  /** Stop the program, and fail, after this long; 0 is never. By default `SCANLOOM_TOOL_SECONDS`, or 6 hours. */
  readonly timeoutSeconds?: number;
}

export interface ToolResult {
  readonly status: number;
  /** Standard output and standard error, interleaved. */
  readonly output: string;
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function findTool(command: string): string | undefined {
  const folders = /[\\/]/.test(command) ? [""] : (process.env.PATH ?? "").split(delimiter);
  const endings = ["", ...(process.env.PATHEXT?.split(";") ?? [])];
  return folders
    .flatMap((folder) => endings.map((end) => resolve(folder, command + end)))
    .find(isProgram);
}

export function toolExists(command: string): boolean {
  return findTool(command) !== undefined;
}

function defaultSeconds(): number {
  const text = process.env[TIME_LIMIT_VARIABLE]?.trim();
  const seconds = text ? Number(text) : DEFAULT_SECONDS;
  if (seconds >= 0) return seconds;
  throw new DftError("bad-option", {
    message: `${TIME_LIMIT_VARIABLE} is \`${text}\`, which is no number of seconds.`,
    hint: "Give it a number such as 3600, or 0 for no limit.",
  });
}

export async function runTool(
  command: string,
  args: readonly string[],
  options: ToolOptions,
  signal?: AbortSignal,
): Promise<ToolResult> {
  const { execa } = await import("execa");
  signal?.throwIfAborted();
  const seconds = options.timeoutSeconds ?? defaultSeconds();
  // A process group of its own lets an interrupt reach the programs that the tool starts.
  const grouped = process.platform !== "win32";
  const child = execa(command, args, {
    cwd: options.cwd,
    all: true,
    reject: false,
    stdin: "ignore",
    detached: grouped,
  });
  const stop = (): void => {
    try {
      if (grouped && child.pid) process.kill(-child.pid, "SIGKILL");
      else child.kill("SIGKILL");
    } catch {
      // The group has already ended.
    }
    // A program that has left the group may still hold the pipes open.
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
  };
  signal?.addEventListener("abort", stop);
  process.on("exit", stop);
  let timedOut = false;
  const timer =
    seconds &&
    setTimeout(
      () => {
        timedOut = true;
        stop();
      },
      Math.min(1000 * seconds, LONGEST_TIMER_MS),
    );
  const { exitCode, all = "", shortMessage } = await child;
  clearTimeout(timer);
  signal?.removeEventListener("abort", stop);
  process.off("exit", stop);
  signal?.throwIfAborted();
  if (timedOut) {
    const message = `${command} was stopped after ${seconds} s.`;
    const hint = options.timeoutSeconds
      ? undefined
      : `If it needs longer, raise ${TIME_LIMIT_VARIABLE}; 0 is no limit.`;
    throw new DftError("tool-timeout", { message, hint, status: 1 });
  }
  if (exitCode === 0 || (exitCode !== undefined && options.allowFailure)) {
    return { status: exitCode, output: all };
  }
  const lastLines = all.trim().split("\n").slice(-8).join("\n");
  const message = `${command} failed: ${lastLines || shortMessage}`;
  throw new DftError("tool-failed", { message, status: 1 });
}

/** Fails when a program is missing or too old. */
export async function checkTool(
  need: ToolNeed,
  step: string,
  location: SourceLocation,
): Promise<void> {
  const { command, hint, version } = need;
  if (!toolExists(command)) {
    const message = `\`${step}\` needs the program ${command}, which is not on the PATH.`;
    throw new DftError("missing-tool", { message, hint, location });
  }
  if (!version) return;
  const timeoutSeconds = Math.min(VERSION_SECONDS, defaultSeconds() || Infinity);
  const { output } = await runTool(command, version.args, { allowFailure: true, timeoutSeconds });
  const found = /\d+(\.\d+)+/.exec(output)?.[0];
  if (found && found.localeCompare(version.minimum, "en", { numeric: true }) < 0) {
    const message = `\`${step}\` needs ${command} ${version.minimum} or later, and found ${found}.`;
    throw new DftError("old-tool", { message, hint, location });
  }
}
