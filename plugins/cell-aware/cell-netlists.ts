/** What SPICE and CDL files say of a library's cells. All keys, nodes and models are in lower case. */

export type Channel = "n" | "p";

export type Supply = "power" | "ground";

/** Values as they are written, by name. */
export type Parameters = ReadonlyMap<string, string>;

export interface Device {
  /** Its first letter is its kind. */
  readonly name: string;
  /** Its nodes, and then its model or value. */
  readonly fields: readonly string[];
  readonly parameters: Parameters;
}

export interface Subcircuit {
  readonly ports: readonly string[];
  readonly defaults: Parameters;
  /** The ports that `*.PININFO` calls supplies. */
  readonly supplies: ReadonlyMap<string, Supply>;
  readonly devices: readonly Device[];
}

export interface CellNetlists {
  readonly subcircuits: ReadonlyMap<string, Subcircuit>;
  /** The transistors that `.model` declares. */
  readonly channels: ReadonlyMap<string, Channel>;
  readonly globalNodes: ReadonlySet<string>;
  readonly parameters: Parameters;
}
