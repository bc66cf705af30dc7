import { runInThisContext } from "node:vm";

const interrupt = new AbortController();

/** Aborted by Ctrl-C and its like. Each handler serves once, so a second Ctrl-C ends the process. */
export function interruptSignal(): AbortSignal {
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(name, () => interrupt.abort());
  return interrupt.signal;
}

/** Lets Ctrl-C stop the work where it stands, since no handler is called while code computes. */
export function breakable<Result>(work: () => Result): Result {
  // Only a script can be broken off, and a script sees nothing but globals.
  Object.assign(globalThis, { [Symbol.for("scanloom.work")]: work });
  try {
    const options = { breakOnSigint: true, displayErrors: false };
    return runInThisContext('globalThis[Symbol.for("scanloom.work")]()', options);
  } catch (error) {
    const { code } = (error ?? {}) as NodeJS.ErrnoException;
    if (code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") interrupt.abort();
    throw error;
  }
}
