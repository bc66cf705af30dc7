import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { DftError, type SourceLocation } from "../errors.js";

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
  /** Stop the program, and fail, after this long. */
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

export async function runTool(
  command: string,
  args: readonly string[],
  options: ToolOptions,
  signal?: AbortSignal,
): Promise<ToolResult> {
  const { execa } = await import("execa");
  signal?.throwIfAborted();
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
  };
  signal?.addEventListener("abort", stop);
  process.on("exit", stop);
  let timedOut = false;
  const timer =
    options.timeoutSeconds &&
    setTimeout(() => {
      timedOut = true;
      stop();
    }, 1000 * options.timeoutSeconds);
  const { exitCode, all = "", shortMessage } = await child;
  clearTimeout(timer);
  signal?.removeEventListener("abort", stop);
  process.off("exit", stop);
  signal?.throwIfAborted();
  if (timedOut) {
    const message = `${command} was stopped after ${options.timeoutSeconds} s.`;
    throw new DftError("tool-timeout", { message, status: 1 });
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
  const { output } = await runTool(command, version.args, { allowFailure: true });
  const found = /\d+(\.\d+)+/.exec(output)?.[0];
  if (found && found.localeCompare(version.minimum, "en", { numeric: true }) < 0) {
    const message = `\`${step}\` needs ${command} ${version.minimum} or later, and found ${found}.`;
    throw new DftError("old-tool", { message, hint, location });
  }
}
