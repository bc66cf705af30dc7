/** I-paths in the notation of Lin's examples. */

const numbers = new Map();

export function cellNamed(name) {
  return numbers.set(name, numbers.get(name) ?? numbers.size).get(name);
}

/**
 * From cells in the direction of the data. `C6` is a kernel and `C6.1` its second port, `R1` is a
 * register, and anything else a switch, with its select value after a colon.
 */
export function iPath(text, more = {}) {
  const names = text.split(" ");
  const direction = names[0].startsWith("C") ? "receive" : "drive";
  const [kernelPort, ...outwards] = direction === "drive" ? names.reverse() : names;
  const [kernel, port = 0] = kernelPort.slice(1).split(".").map(Number);
  const end = cellNamed(outwards.pop());
  const hops = outwards.map((hop) => {
    const [name, input = 0] = hop.split(":");
    return { cell: cellNamed(name), input: name.startsWith("R") ? undefined : Number(input) };
  });
  const registers = hops.filter(({ input }) => input === undefined).map(({ cell }) => cell);
  return { direction, kernel, port, end, hops, registers, bits: [], ...more };
}
