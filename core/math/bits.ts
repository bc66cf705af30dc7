const { clz32 } = Math;

/** The position of the lowest one in 32 bits. */
export function lowestBit(word: number): number {
  return 31 - clz32(word & -word);
}

/** The number of ones in 32 bits. */
export function countBits(word: number): number {
  const pairs = word - ((word >> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >> 2) & 0x33333333);
  return (((nibbles + (nibbles >> 4)) & 0x0f0f0f0f) * 0x01010101) >> 24;
}
