/** A place in a file that the user gave. Lines and columns count from 1. */
export interface SourceLocation {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

export interface ErrorDetails {
  /** What is wrong, naming the object. */
  readonly message: string;
  /** What the user can do about it. */
  readonly hint?: string;
  readonly location?: SourceLocation;
  /** The exit status: 2 (the default) when an input is at fault, 1 when the run itself failed. */
  readonly status?: 1 | 2;
}

const BRAND = Symbol.for("scanloom.DftError");

/** An error for users: shown without a stack trace, and identified by a stable `code`. */
export class DftError extends Error {
  readonly [BRAND] = true;
  readonly hint?: string;
  readonly location?: SourceLocation;
  readonly status: 1 | 2;

  constructor(
    readonly code: string,
    details: ErrorDetails,
  ) {
    super(details.message);
    this.name = "DftError";
    this.hint = details.hint;
    this.location = details.location;
    this.status = details.status ?? 2;
  }
}

/** Unlike `instanceof`, this also holds for a plugin that brings its own copy of the package. */
export function isDftError(error: unknown): error is DftError {
  return typeof error === "object" && error !== null && BRAND in error;
}

/** The text of anything that was thrown. */
export function messageOf(error: unknown): string {
  return typeof error === "object" && error !== null && "message" in error
    ? String(error.message)
    : String(error);
}

/** The failures of a system call that lie with the machine, whichever step meets them. */
const MACHINE_FAILURES = /^(ENOSPC|EDQUOT|EFBIG|EROFS|EIO|EACCES|EMFILE|ENFILE|ENOMEM)$/;

/** Makes a full disk and its like an error for users, and leaves any other error as it is. */
export function explainedFailure(error: unknown): unknown {
  const { code = "", syscall } = (error ?? {}) as NodeJS.ErrnoException;
  if (!MACHINE_FAILURES.test(code) && syscall !== "mkdtemp") return error;
  return new DftError("system-failure", {
    message: `${messageOf(error)}.`,
    hint: "Check the free space and permissions of the output folder, and of the temporary one (TMPDIR).",
    status: 1,
  });
}

/** The message, after the file and line if there are any. */
export function placedMessage({ location, message }: DftError): string {
  if (!location) return message;
  return `${location.file}${location.line ? `:${location.line}` : ""}: ${message}`;
}
