import { availableParallelism, tmpdir } from "node:os";
import { interruptSignal } from "./interrupt.js";
import { allowedBy } from "./sweep/sandbox.js";
import { serve } from "./sweep/worker.js";

export interface WorkerFlags {
  readonly queue: string;
  readonly jobs?: number;
  readonly folder?: string;
  readonly plugin?: string[];
  readonly tool?: string[];
}

export function worker({
  queue,
  jobs,
  folder,
  plugin = [],
  tool = [],
}: WorkerFlags): Promise<void> {
  return serve({
    address: queue,
    folder: folder ?? tmpdir(),
    jobs: jobs ?? availableParallelism(),
    allowed: allowedBy(plugin, tool),
    signal: interruptSignal(),
    report: (line) => console.error(line),
  });
}
