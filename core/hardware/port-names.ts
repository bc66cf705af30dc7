import { DftError } from "../errors.js";
import { listOption } from "../options.js";

/** The options of every step that needs to know the ports of new chains. */
export const PORT_OPTIONS = {
  scanIn: listOption(
    "A port for each chain, or one name with `#` for the number. Existing ports are shared.",
    ["scan_in"],
  ),
  scanOut: listOption("As `scanIn`, for the chains' ends.", ["scan_out"]),
} as const;

/** A name for each new chain: those given, or the one given with the chain's number. */
export function portNames(
  given: readonly string[],
  option: string,
  first: number,
  count: number,
): string[] {
  if (given.length === count && (count > 1 || first === 0))
    return given.map((name) => name.replace("#", "0"));
  if (given.length !== 1) {
    const message = `\`${option}\` has ${given.length} names for ${count} chains.`;
    throw new DftError("port-count", {
      message,
      hint: "Give one name for each chain, or one with `#` for the number.",
    });
  }
  const pattern = given[0].includes("#") ? given[0] : `${given[0]}_#`;
  return Array.from({ length: count }, (_, chain) => pattern.replace("#", String(first + chain)));
}
