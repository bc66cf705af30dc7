import type { FaultModel } from "scanloom/sdk/test";

/** A site is slow to leave a value: if it had that before the launch, it still has it at the capture. */
export const TRANSITION: FaultModel = {
  name: "transition",
  atSpeed: true,
  faults: [
    { value: 0, when: [{ value: 0, earlier: true }] },
    { value: 1, when: [{ value: 1, earlier: true }] },
  ],
};
