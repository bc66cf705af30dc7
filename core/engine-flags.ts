import { setFlagsFromString } from "node:v8";

/** Most code of a run is hot only briefly, so deep inlining and helper threads cost more than they save. The names are those of Node 20. */
const ENGINE_FLAGS = "--max-inlined-bytecode-size-cumulative=200 --no-parallel-scavenge";

/** Sets up V8 for a process that is there to run recipes. */
export function tuneEngine(): void {
  if (process.versions.v8.startsWith("11.")) setFlagsFromString(ENGINE_FLAGS);
}
