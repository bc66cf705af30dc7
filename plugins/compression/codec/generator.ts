/**
 * The ring generator and its phase shifter (Rajski, Tyszer, Kassab and Mukherjee, "Embedded Deterministic Test";
 * Mrugalski, Rajski and Tyszer, "Ring Generators: New Devices for Embedded Test Applications").
 */
import { primitivePolynomial, Random } from "scanloom/sdk/math";

/** Sums over GF(2), each given by its terms. */
type Sums = readonly (readonly number[])[];

export interface Generator {
  /** By stage: the stages that it takes the sum of. */
  readonly feedback: Sums;
  /** By stage: the channels that it adds. */
  readonly injectors: Sums;
  /** By chain: the stages that it takes the sum of. */
  readonly phases: Sums;
}

/** Every channel enters at one of so many stages, so that even its last bits reach many chains. */
const STAGES_PER_INJECTOR = 4;
const LEAST_INJECTORS = 3;
/** Draws for a chain's taps before they may be those of another chain, moved along the ring. */
const DRAWS = 200;

/** A loop for each term of the polynomial. They lie one inside another, so that no wire is long and no stage feeds more than two. */
export function ringFeedback(stages: number): number[][] {
  const feedback = Array.from({ length: stages }, (_, stage) => [(stage + stages - 1) % stages]);
  for (const span of primitivePolynomial(stages).slice(1, -1)) {
    const first = (stages - span) >> 1;
    feedback[first].push(first + span - 1);
  }
  return feedback;
}

function injectorsOf(stages: number, channels: number, random: Random): number[][] {
  const injectors = Array.from({ length: stages }, (): number[] => []);
  const each = Math.max(LEAST_INJECTORS, Math.round(stages / STAGES_PER_INJECTOR / channels));
  const places = each * channels;
  for (let round = 0; round < each; round++) {
    random.shuffled([...Array(channels).keys()]).forEach((channel, turn) => {
      const stage = Math.floor(((round * channels + turn + random.fraction()) * stages) / places);
      if (!injectors[stage].includes(channel)) injectors[stage].push(channel);
    });
  }
  return injectors;
}

/** Three taps for each chain. Two chains whose taps had the same gaps would get one sequence, a few cycles apart. */
function phasesOf(stages: number, chains: number, random: Random): number[][] {
  const taken = new Set<string>();
  let deck: number[] = [];
  const deal = (): number[] => {
    if (deck.length < 3) deck = random.shuffled([...Array(stages).keys()]);
    return deck.splice(0, 3).sort((a, b) => a - b);
  };
  return Array.from({ length: chains }, () => {
    for (let draw = 0; ; draw++) {
      const taps = deal();
      const gaps = [taps[1] - taps[0], taps[2] - taps[1], stages + taps[0] - taps[2]];
      const shape = gaps.map((gap, at) => `${gap} ${gaps[(at + 1) % 3]}`).sort()[0];
      if (draw < 2 * DRAWS && taken.has(draw < DRAWS ? shape : taps.join())) continue;
      taken.add(shape).add(taps.join());
      return taps;
    }
  });
}

export function designGenerator(stages: number, channels: number, chains: number): Generator {
  const random = new Random(stages, chains);
  return {
    feedback: ringFeedback(stages),
    injectors: injectorsOf(stages, channels, random),
    phases: phasesOf(stages, chains, random),
  };
}
