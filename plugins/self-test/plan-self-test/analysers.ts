/** Joins the receivers of each group of tests into signature registers of a safe width. */
import { MAXIMUM_DEGREE, primitivePolynomial, Random, sumOf } from "scanloom/sdk/math";
import { NET_ZERO } from "scanloom/sdk/netlist";
import { cellsOnPath } from "../design/conflicts.js";
import { addRegister, isAdded, registerAt } from "../model/data-path.js";
import { addFunctions, registerArea, roleOf } from "../model/roles.js";
import { COMPRESS, GENERATE, type Analyser, type SelfTestDesign } from "../model/self-test.js";
import { indexesWhere } from "../numbers.js";
import type { Draft, Roster } from "./drafts.js";
import { choosePartners, type Partner } from "./merge.js";

/** The partners of each signature that the 0/1 program may choose from. */
const MAXIMUM_PARTNERS = 64;

export const widthOf = (roster: Roster, registers: readonly number[]): number =>
  sumOf(registers, (cell) => registerAt(roster, cell).width);

/** Adds partners, and then added flip-flops, to the `receivers` of each draft. */
export async function lengthenSignatures(
  { partition, costs }: SelfTestDesign,
  drafts: readonly Draft[],
  roster: Roster,
  wanted: number,
): Promise<void> {
  const { cells, functions } = roster;
  const inner = new Set(partition.kernels.flatMap((kernel) => kernel.cells));
  const missingIn = ({ receivers, completeDegrees }: Draft): number => {
    const bits = widthOf(roster, receivers);
    let safe = Math.max(bits, wanted);
    // If a MISR's period divides the generator's, the errors of a whole period mostly cancel.
    while (completeDegrees.some((degree) => degree % safe === 0)) safe++;
    return safe - bits;
  };
  const partnerAt = (cell: number): Partner => {
    const register = registerAt(roster, cell);
    const has = functions.get(cell) ?? 0;
    const more = has & (GENERATE | COMPRESS) ? has : has | COMPRESS;
    const cost = registerArea(register, more, costs) - registerArea(register, has, costs);
    return { width: register.width, cost };
  };
  const eligible = indexesWhere(cells, (cell, index) => {
    if (cell.kind !== "register" || cell.kept || inner.has(index)) return false;
    return functions.has(index) || (partition.passesRegisters && !isAdded(cell));
  });
  eligible.sort((a, b) => partnerAt(a).cost - partnerAt(b).cost);
  const overlapping = ({ firstSegment, lastSegment }: Draft): Draft[] =>
    drafts.filter(
      (other) => firstSegment <= other.lastSegment && other.firstSegment <= lastSegment,
    );
  const usedBy = ({ tests, receivers }: Draft): number[] =>
    receivers.concat(tests.flatMap(({ paths }) => paths.flatMap(cellsOnPath)));
  const freeFor = (draft: Draft): number[] => {
    // The sweep uses every register, so only added flip-flops can lengthen its signature.
    if (draft.tests.length === 0) return [];
    const busy = new Set(overlapping(draft).flatMap(usedBy));
    return eligible.filter((cell) => !busy.has(cell)).slice(0, MAXIMUM_PARTNERS);
  };
  const short = drafts.filter((draft) => missingIn(draft) > 0);
  const signatures = short.map((draft) => ({
    missingBits: missingIn(draft),
    partners: freeFor(draft),
  }));
  const chosen = await choosePartners(signatures, partnerAt, costs.sa + costs.flipFlop);

  // The program does not say which signature a partner joins, and groups that overlap cannot share one.
  const padding: number[] = [];
  for (const draft of short) {
    for (const cell of freeFor(draft).filter((each) => chosen.has(each))) {
      if (missingIn(draft) <= 0) break;
      draft.receivers.push(cell);
      if (!((functions.get(cell) ?? 0) & (GENERATE | COMPRESS)))
        addFunctions(functions, cell, COMPRESS);
    }
    const taken = new Set(overlapping(draft).flatMap(({ receivers }) => receivers));
    for (let at = 0; missingIn(draft) > 0; at++) {
      if (at === padding.length) {
        const width = missingIn(draft);
        const inputs = new Array<number>(width).fill(NET_ZERO);
        padding.push(addRegister(cells, { name: `signature_${at}`, width, inputs }));
        functions.set(padding[at], COMPRESS);
      }
      if (!taken.has(padding[at])) draft.receivers.push(padding[at]);
    }
  }
}

/**
 * One MISR over the registers, or beyond the highest degree several of about equal length. An error
 * that moves up a word with a generator's shift can cancel itself in a MISR that shifts the same
 * way, so MISRs run downwards. But a BILBO's modes share their wires, and directions must not mix:
 * a top bit would reach the next word's top bit both as data and by shifting, and cancel too.
 *
 * The bits of a register in `scrambled` come in a random order. It feeds its own kernel, and where
 * that shifts the word as the MISR does, the two cancel.
 */
export function analysersOver(
  roster: Roster,
  registers: readonly number[],
  scrambled: ReadonlySet<number>,
): Analyser[] {
  const upwards = [...roster.functions.values()].some((own) => roleOf(own) === "bilbo");
  const bits = registers.flatMap((cell) => {
    const { width } = registerAt(roster, cell);
    const random = new Random(cell);
    const ranks = Array.from({ length: width }, (_, bit) =>
      scrambled.has(cell) ? random.word() : upwards ? bit : -bit,
    );
    return [...ranks.keys()].sort((a, b) => ranks[a] - ranks[b]).map((bit) => ({ cell, bit }));
  });
  const count = Math.ceil(bits.length / MAXIMUM_DEGREE);
  const startOf = (piece: number): number => Math.floor((piece * bits.length) / count);
  return Array.from({ length: count }, (_, piece) => {
    const stages = bits.slice(startOf(piece), startOf(piece + 1));
    return { polynomial: primitivePolynomial(stages.length), stages };
  });
}
