/** The values at some places, in the order of those. */
export function valuesAt(values: Uint8Array, places: Int32Array): Uint8Array {
  const chosen = new Uint8Array(places.length);
  for (let at = 0; at < places.length; at++) chosen[at] = values[places[at]];
  return chosen;
}
