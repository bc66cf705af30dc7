import type { Draft, Held, ShiftMode, StepMaker } from "scanloom/sdk/atpg";
import { X } from "scanloom/sdk/netlist";
import { chainsOf, longestChain } from "scanloom/sdk/test";
import type { Architecture, Broadcast, ShiftStep } from "scanloom/sdk/test";

/** Serial mode when `architecture` is the one chain, and broadcast when it is the segments. */
export function illinoisMode(
  maker: StepMaker,
  architecture: Architecture,
  { serial, serialPort, register, mask }: Broadcast,
): ShiftMode {
  const isSerial = architecture === serial;
  const held: Held = [[serialPort, isSerial ? 1 : 0]];
  const depth = longestChain(architecture);
  const [{ scanOut }] = chainsOf(architecture);

  /** 1 in each cycle in which an unknown value would enter the register. */
  function masking(draft: Draft, chains: readonly number[], length: number): Uint8Array {
    const contents = draft.contents();
    const values = new Uint8Array(length);
    for (const chain of chains) {
      const columns = maker.columnsOf(architecture)[chain];
      columns.toReversed().forEach((column, cycle) => {
        if (contents[column] === X) values[cycle] = 1;
      });
    }
    return values;
  }
  function load(draft: Draft, row: Uint8Array, length: number): ShiftStep {
    const loads = maker.loadsOf(architecture, row, length);
    if (mask && !isSerial) loads.set(mask.port, masking(draft, mask.chains, length));
    return maker.shift(loads, [scanOut], held, draft.rows.length);
  }
  // What entered the first stage of the register last has all the others still to pass.
  const drainLength = depth + (isSerial ? 0 : register.length);
  const blank = new Uint8Array(maker.model.inputs.length);
  return {
    apply: (draft, row) => [load(draft, row, depth), maker.capture(row, held, draft.rows.length)],
    drain: (draft) => [{ ...load(draft, blank, drainLength), loadedPattern: undefined }],
  };
}
