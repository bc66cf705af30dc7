/** Which registers lengthen signatures that are too short (Lin, section 8.5). */
import { minimise, mostOf, type Row } from "scanloom/sdk/math";

export interface ShortSignature {
  readonly missingBits: number;
  /** The registers that are free to join it. */
  readonly partners: readonly number[];
}

export interface Partner {
  readonly width: number;
  /** Of giving it the function; 0 if it has that already. */
  readonly cost: number;
}

/** The cheapest partners that, with added flip-flops at `flipFlopCost` each, make up what is missing. */
export async function choosePartners(
  signatures: readonly ShortSignature[],
  partnerAt: (register: number) => Partner,
  flipFlopCost: number,
): Promise<Set<number>> {
  const candidates = [...new Set(signatures.flatMap(({ partners }) => partners))];
  const free = candidates.filter((register) => partnerAt(register).cost === 0);
  if (free.length === candidates.length) return new Set(free);
  const variableOf = new Map(candidates.map((register, variable) => [register, variable]));
  const most = mostOf(signatures, ({ missingBits }) => missingBits);
  const variables = [
    ...candidates.map((register) => ({ cost: partnerAt(register).cost, high: 1 })),
    { cost: flipFlopCost, high: most },
  ];
  const termOf = (register: number): [number, number] => [
    variableOf.get(register)!,
    partnerAt(register).width,
  ];
  const rows = signatures.map(({ missingBits, partners }): Row => ({
    terms: [...partners.map(termOf), [candidates.length, 1]],
    atLeast: missingBits,
  }));
  const solution = await minimise(variables, rows);
  return new Set([...free, ...candidates.filter((_, variable) => solution?.values[variable])]);
}
