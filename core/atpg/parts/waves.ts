import type { Part } from "../../circuit/faults/parts.js";

/** So many inputs that all over the chip are read, such as resets and scan enables, keep no parts apart. */
const GLOBAL_INPUTS = 32;
/** Parts that share no more inputs than this seldom disagree about them. */
const FEW_INPUTS = 3;

/** Sorts parts into waves. Those of one wave share few inputs, so their patterns can be made side by side. */
export function wavesOf(parts: readonly Part[], inputCount: number): Part[][] {
  const readers = new Int32Array(inputCount);
  for (const { columns } of parts) for (const column of columns) readers[column]++;
  const widelyRead = [...readers.keys()].filter((column) => readers[column] > 2);
  const global = new Set(
    widelyRead.sort((a, b) => readers[b] - readers[a]).slice(0, GLOBAL_INPUTS),
  );
  const waves: { parts: Part[]; taken: Uint8Array }[] = [];
  for (const part of parts) {
    const shared = part.columns.filter((column) => readers[column] > 1 && !global.has(column));
    let wave = waves.find(
      ({ taken }) => shared.filter((column) => taken[column]).length <= FEW_INPUTS,
    );
    if (!wave) waves.push((wave = { parts: [], taken: new Uint8Array(inputCount) }));
    wave.parts.push(part);
    for (const column of shared) wave.taken[column] = 1;
  }
  return waves.map((wave) => wave.parts);
}
