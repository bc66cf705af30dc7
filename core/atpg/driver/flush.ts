/** Takes every scan cell through both values and both transitions. */
export const FLUSH = [0, 0, 1, 1];

/** `FLUSH` over and over for `length` cycles, and once at least. */
export function flushStream(length: number): Uint8Array {
  return new Uint8Array(Math.max(length, FLUSH.length)).map(
    (_, cycle) => FLUSH[cycle % FLUSH.length],
  );
}
