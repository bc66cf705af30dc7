/** A design space, and the front of its designs that no other beats on every attribute. */
import { macrosOf, scheduleMacros } from "../design/macros.js";
import { scheduleTests, type Relation } from "../design/schedule.js";
import { ATTRIBUTES, type Attributes } from "../model/self-test.js";

export type Price = Pick<Attributes, "area" | "impact">;

/** Embeddings are numbered through all kernels. */
export interface DesignSpace {
  readonly choices: readonly (readonly number[])[];
  readonly clocks: readonly number[];
  relation(left: number, right: number): number;
  sharesHardware(left: number, right: number): boolean;
  /** Neither falls when an embedding is added. */
  price(chosen: readonly number[]): Price;
  /** Only for COMBILBO, where `price` is a lower bound: the price once these macros are formed. */
  priceMacros?(macros: readonly (readonly number[])[]): Price;
}

export interface DesignPoint {
  /** By kernel. */
  readonly chosen: readonly number[];
  readonly attributes: Attributes;
}

export function evaluate(space: DesignSpace, chosen: readonly number[]): DesignPoint {
  const lengths = chosen.map((embedding) => space.clocks[embedding]);
  const relation: Relation = (left, right) => space.relation(chosen[left], chosen[right]);
  const macros = space.priceMacros && macrosOf(chosen.length, relation);
  const { nodes, clocks } = macros
    ? scheduleMacros(macros, lengths, relation)
    : scheduleTests(lengths, relation);
  const price = macros
    ? space.priceMacros!(macros.map((tests) => tests.map((test) => chosen[test])))
    : space.price(chosen);
  const segments = nodes.filter(({ children }) => children.length === 0).length;
  return { chosen: [...chosen], attributes: { ...price, time: clocks, segments } };
}

function isAsGood(left: Attributes, right: Partial<Attributes>): boolean {
  return ATTRIBUTES.every((name) => left[name] <= (right[name] ?? Infinity));
}

export class Front<Item extends { readonly attributes: Attributes }> {
  items: Item[] = [];

  constructor(private readonly limits: Partial<Attributes> = {}) {}

  /** Whether a design with these attributes, or any with worse ones, has no place. */
  excludes(attributes: Attributes): boolean {
    return (
      !isAsGood(attributes, this.limits) ||
      this.items.some((item) => isAsGood(item.attributes, attributes))
    );
  }

  offer(item: Item): void {
    if (this.excludes(item.attributes)) return;
    this.items = this.items.filter(({ attributes }) => !isAsGood(item.attributes, attributes));
    this.items.push(item);
  }
}
