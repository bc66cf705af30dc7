import { groupsBy } from "scanloom/sdk/math";
import type { ScanElement, ScanPlan } from "scanloom/sdk/test";
import { elementsOf, type KernelTests } from "../model/kernel-tests.js";
import { bypassCount, enableCount } from "../model/kernels.js";
import type { ChainSet, KernelSchedule, Slot } from "../model/kernels.js";
import { quickest } from "../model/numbers.js";
import { placeBypasses } from "../scheduling/bypasses.js";
import { timed } from "../scheduling/configure.js";
import type { Timed } from "../scheduling/constructions.js";
import { CostModel, plainChain } from "../scheduling/cost.js";
import { appendSlot } from "../scheduling/slot-matching.js";
import type { Setup } from "../scheduling/timeline.js";
import type { Wiring, Zone } from "./wiring.js";
import { byImportance, zonesOf } from "./zones.js";

const BYPASS_WORK = 2e7;
const SHIFT_HALVINGS = 4;

/** Chains of the table, and the order in which the flip-flops of each register lie on them. */
export type Fitted = Timed & Pick<KernelTests, "registers">;

/** Orders the chains of a schedule by their placement, at more or less cost in test time. */
export class ChainFitter {
  private readonly model: CostModel;
  private readonly elements: ScanElement[][][];
  private readonly given: ScanPlan;
  private readonly registerOf: ReadonlyMap<number, number>;

  constructor(
    private readonly setup: Setup,
    private readonly schedule: KernelSchedule,
    tests: KernelTests,
    private readonly wiring: Wiring,
  ) {
    this.model = new CostModel(setup.table, schedule.sessions, setup.regime.policy);
    this.elements = elementsOf(tests, setup.chains);
    this.given = { chains: this.elements.map((slots) => slots.flat()) };
    this.registerOf = new Map(
      tests.registers.flatMap((elements, register) =>
        elements.map(({ instance }) => [instance, register] as const),
      ),
    );
  }

  /** Only the flip-flops of one register trade places. */
  withinRegisters(): Promise<ScanPlan> {
    const names = this.setup.chains.map(({ slots }) => slots.map(({ register }) => `${register}`));
    return this.ordered(this.given, this.byElement(names));
  }

  /** The quickest chains found that `fit`. The fewer sessions keep their shifts, the less wire. */
  async quickestThat(fit: (plan: ScanPlan) => boolean, plain: ScanPlan): Promise<Fitted> {
    const { chains } = this.setup;
    const sessions = byImportance(this.schedule.sessions, chains);
    const found: Fitted[] = [];
    const zonesWith = (kept: number): string[][] =>
      this.byElement(zonesOf(this.model, chains, sessions.slice(0, kept)));
    let [fitting, tooMany] = [0, sessions.length + 1];
    let tooLong: ScanPlan | undefined;
    for (let kept = sessions.length; kept > fitting; kept = (fitting + tooMany) >> 1) {
      const plan = await this.ordered(this.given, zonesWith(kept));
      if (!fit(plan)) [tooMany, tooLong] = [kept, plan];
      else {
        fitting = kept;
        found.push(await this.timed(plan, true));
      }
    }
    if (tooLong) {
      const { shifts } = this.schedule.sessions[sessions[fitting]];
      const plan = await this.partly(fit, tooLong, zonesWith(fitting), shifts);
      if (plan) found.push(await this.timed(plan, true));
    }
    // Of two that are as quick, the first has the less wire.
    return quickest([await this.timed(plain, false), ...found]);
  }

  /** With the best bypasses for this order, and the second enable if it may stay and still pays. */
  async timed(plan: ScanPlan, keepsEnables: boolean): Promise<Fitted> {
    const { setup, model } = this;
    const registerOf = ({ instance }: ScanElement): number => this.registerOf.get(instance)!;
    const bare = plan.chains.map((elements) => {
      const slots: Slot[] = [];
      for (const element of elements) appendSlot(slots, registerOf(element), element.bits);
      return plainChain(slots);
    });
    const candidates: ChainSet[] = [bare];
    if (bypassCount(setup.chains) > 0)
      candidates.push(placeBypasses(model, bare, bypassCount(setup.chains), BYPASS_WORK).chains);
    if (keepsEnables && enableCount(setup.chains) > 1)
      candidates.push(bare.map((chain, at) => ({ ...chain, enable: setup.chains[at].enable })));
    const found: Timed[] = [];
    for (const chains of candidates) found.push(await timed(setup, { chains, method: "" }));
    const registers = groupsBy(plan.chains.flat(), registerOf).sort(
      ([one], [other]) => registerOf(one) - registerOf(other),
    );
    return { ...quickest(found), registers };
  }

  /**
   * `tooLong` keeps the zones of `names`, and lets one more session do with `fewest` shifts. That
   * session shifts further until the wire fits: the flip-flops that it then passes can mix.
   */
  private async partly(
    fit: (plan: ScanPlan) => boolean,
    tooLong: ScanPlan,
    names: readonly (readonly string[])[],
    fewest: number,
  ): Promise<ScanPlan | undefined> {
    let [tooFew, enough] = [fewest, Math.max(...names.map(({ length }) => length))];
    let best: ScanPlan | undefined;
    for (let step = 0; step < SHIFT_HALVINGS && enough - tooFew > 1; step++) {
      const shifts = (tooFew + enough) >> 1;
      const finer = names.map((chain) =>
        chain.map((name, at) => `${name} ${at < shifts} ${at >= chain.length - shifts}`),
      );
      const plan = await this.ordered(tooLong, finer);
      if (fit(plan)) [enough, best] = [shifts, plan];
      else tooFew = shifts;
    }
    return best;
  }

  private byElement(bySlot: readonly (readonly string[])[]): string[][] {
    return this.elements.map((slots, chain) =>
      slots.flatMap((elements, slot) => elements.map(() => bySlot[chain][slot])),
    );
  }

  /** `names` holds the zone of each place on each chain. */
  private ordered(start: ScanPlan, names: readonly (readonly string[])[]): Promise<ScanPlan> {
    const zonesByChain = start.chains.map((elements, chain) => {
      const zones: Zone[] = [];
      elements.forEach((element, at) => {
        const name = names[chain][at];
        if (zones.at(-1)?.name !== name) zones.push({ name, elements: [] });
        zones.at(-1)!.elements.push(element);
      });
      return zones;
    });
    return this.wiring.shortest(zonesByChain);
  }
}
