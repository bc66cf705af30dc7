import type { Layout } from "scanloom/sdk/layout";
import { instanceCount } from "scanloom/sdk/netlist";
import type { Netlist } from "scanloom/sdk/netlist";
import { counted, listSome } from "scanloom/sdk/plugin";
import type { Warn } from "../source.js";
import type { DefFile } from "./def-file.js";

/** The layout of a DEF whose entries have been tied to the netlist. */
export function layoutOf(def: DefFile, netlist: Netlist, warn: Warn): Layout {
  const { unitsPerMicron, divider, busBrackets, die, rows, components, nets, sections } = def;
  const componentOf = new Int32Array(instanceCount(netlist)).fill(-1);
  const unplaced: string[] = [];
  components.forEach(({ instance, status, name }, index) => {
    if (instance < 0) return;
    componentOf[instance] = index;
    if (status === "UNPLACED") unplaced.push(name);
  });
  if (unplaced.length > 0) {
    warn(
      `${def.file.path}: ${counted(unplaced.length, "component")} not placed: ${listSome(unplaced)}.`,
    );
  }
  if (!sections.some(({ keyword }) => keyword === "UNITS")) {
    warn(`${def.file.path}: there is no UNITS statement, so a micron is ${unitsPerMicron} units.`);
  }
  const pins = def.pins.map(({ pin }) => pin);
  return {
    unitsPerMicron,
    divider,
    busBrackets,
    die,
    rows,
    components,
    pins,
    nets,
    sections,
    componentOf,
  };
}
