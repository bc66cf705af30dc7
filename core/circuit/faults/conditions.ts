/** The conditions of a fault model's effects, as gates of the logic model. */
import { DftError } from "../../errors.js";
import { connectivityOf } from "../../model/connectivity.js";
import { siteName, type Condition, type Effect, type FaultModel } from "../../model/faults.js";
import { pinIndex } from "../../model/library.js";
import { cellOf } from "../../model/netlist.js";
import { OUTPUT_SLOT, type Circuit } from "../circuit.js";
import { dependenceIn } from "../dependence.js";
import type { LogicModel } from "../logic-model.js";

/** A `Condition` on the logic model's circuit. */
export interface GateCondition {
  readonly gate: number;
  readonly value: number;
  readonly earlier?: boolean;
}

/** A fault acts when all the conditions of any one list are met. */
export type Ways<Each = GateCondition> = readonly (readonly Each[])[];

export const ALWAYS: Ways<never> = [[]];

/** The gate and slot at which a site's faults sit. */
export function lineOfSite(logic: LogicModel, site: number): [gate: number, slot: number] {
  if (site >= 0) return [logic.pinGate[site], logic.pinSlot[site]];
  const { input, output } = logic.ports[~site];
  return [output >= 0 ? output : input, OUTPUT_SLOT];
}

/** The gate whose value a line carries. */
export function sourceOfLine({ faninStart, fanin }: Circuit, gate: number, slot: number): number {
  return slot === OUTPUT_SLOT ? gate : fanin[faninStart[gate] + slot];
}

export function brokenModel({ name }: FaultModel, flaw: string): DftError {
  return new DftError("bad-fault-model", { message: `the fault model \`${name}\` ${flaw}.` });
}

export function waysOfEffect({ when = [], orWhen = [] }: Effect): Ways<Condition> {
  return when.length === 0 ? ALWAYS : [when, ...orWhen];
}

export function isOnOwnSite({ site, pin }: Condition): boolean {
  return site === undefined && pin === undefined;
}

/** The gate that a condition of a fault at `own` reads; -1 if it names no signal pin. */
function gateRead(logic: LogicModel, own: number, { site = own, pin }: Condition): number {
  const { netlist } = logic;
  if (pin !== undefined) {
    const instance = site < 0 ? -1 : connectivityOf(netlist).pinInstance[site];
    const index = instance < 0 ? -1 : pinIndex(cellOf(netlist, instance), pin);
    if (index < 0) return -1;
    site = netlist.pinStart[instance] + index;
  }
  const [gate, slot] = lineOfSite(logic, site);
  return gate >= 0 ? sourceOfLine(logic.circuit, gate, slot) : -1;
}

/** When an effect at a site acts. */
export function waysAt(logic: LogicModel, site: number, effect: Effect): Ways {
  return waysOfEffect(effect).map((way) =>
    way.map((each) => ({
      gate: gateRead(logic, site, each),
      value: each.value,
      earlier: each.earlier,
    })),
  );
}

/** Fails unless the conditions can be judged without the fault. */
export function checkEffect(
  logic: LogicModel,
  model: FaultModel,
  site: number,
  effect: Effect,
): void {
  const [faulty] = lineOfSite(logic, site);
  for (const way of waysOfEffect(effect)) {
    if (way.length === 0 && effect.when?.length) throw brokenModel(model, "has an empty `orWhen`");
    for (const condition of way) {
      const gate = gateRead(logic, site, condition);
      if (gate < 0) throw brokenModel(model, "has a condition on no signal pin");
      if (condition.earlier && !model.atSpeed)
        throw brokenModel(model, "has an `earlier` condition, and is not `atSpeed`");
      if (!condition.earlier && dependenceIn(logic)(gate, faulty))
        throw brokenModel(
          model,
          `gives a fault on ${siteName(logic.netlist, site)} a condition that the fault itself can change`,
        );
    }
  }
}
