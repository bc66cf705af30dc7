import { quoted } from "scanloom/sdk/plugin";

/** What a `get_` command returns. */
export type DesignObject = { readonly name: string } & (
  | { readonly kind: "port"; readonly reference: string }
  | { readonly kind: "pin"; readonly instance: number; readonly pin: string }
  | { readonly kind: "clock" }
);

export type Item = string | DesignObject;
/** Lists are kept flat, which is how constraints use them. */
export type Value = string | readonly Item[];

/** Thrown with the reason why a command is left out. */
export class Skip extends Error {}

export function nameOf(item: Item): string {
  return typeof item === "string" ? item : item.name;
}

export function textOf(value: Value = ""): string {
  return typeof value === "string" ? value : value.map(nameOf).join(" ");
}

export function itemsOf(value: Value = ""): readonly Item[] {
  return typeof value === "string" ? value.split(/(?:\\\n|[\s{}"])+/).filter(Boolean) : value;
}

export function numberOf(value?: Value): number {
  const text = textOf(value).trim();
  if (text === "" || !Number.isFinite(Number(text)))
    throw new Skip(`${text ? quoted(text) : "nothing"} for a number`);
  return Number(text);
}
