/** Aborted by Ctrl-C and its like. Each handler serves once, so a second Ctrl-C ends the process. */
export function interruptSignal(): AbortSignal {
  const interrupt = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(name, () => interrupt.abort());
  return interrupt.signal;
}
