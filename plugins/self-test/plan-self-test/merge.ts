/** Which registers lengthen signatures that are too short (Lin, section 8.5). */
import { solveLinearProgram } from "scanloom/sdk/math";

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
  const most = signatures.reduce((bits, { missingBits }) => Math.max(bits, missingBits), 0);
  const values = await solveLinearProgram({
    costs: [...candidates.map((register) => partnerAt(register).cost), flipFlopCost],
    bounds: [...candidates.map(() => [0, 1] as const), [0, most]],
    constraints: signatures.map(({ missingBits, partners }) => ({
      terms: [
        ...partners.map(
          (register) => [partnerAt(register).width, variableOf.get(register)!] as const,
        ),
        [1, candidates.length],
      ],
      atLeast: missingBits,
    })),
    whole: true,
  });
  return new Set([...free, ...candidates.filter((_, variable) => values?.[variable] === 1)]);
}
