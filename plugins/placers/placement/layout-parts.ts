/** Completes a layout around placed components: its nets, supplies and the rest of the DEF. */
import type { Box, Geometry, Layout, LayoutSection, PlacedDesign } from "scanloom/sdk/layout";
import { FIRST_SIGNAL_NET, OPEN, pinIndex, topName } from "scanloom/sdk/netlist";
import { matchNets } from "./match-nets.js";
import type { SpecialNet } from "./net-changes.js";
import { connectionText, DefSpelling } from "./spelling.js";

/**
 * Supply nets are named as the netlist names them, or else after the pins they feed. One that has
 * every pin of a name lists them as `( * pin )`.
 */
function supplyNets({ netlist, layout }: PlacedDesign, geometry: Geometry): SpecialNet[] {
  const spelling = new DefSpelling(netlist, layout);
  const supplyPins = netlist.cells.map((cell) => {
    const pins = [...(geometry.macros.get(cell.name)?.pins ?? [])];
    return pins.flatMap(([name, { supply }]) =>
      supply ? { name, supply, index: pinIndex(cell, name) } : [],
    );
  });
  const uses = new Map<string, { supply: string; byNet: Map<number, string[]> }>();
  for (const { name: owner, instance } of layout.components) {
    for (const { name, supply, index } of supplyPins[netlist.instanceCell[instance]]) {
      const wired = index < 0 ? OPEN : netlist.pinNet[netlist.pinStart[instance] + index];
      const net = wired < FIRST_SIGNAL_NET ? OPEN : wired;
      let use = uses.get(name);
      if (!use) uses.set(name, (use = { supply, byNet: new Map() }));
      if (!use.byNet.get(net)?.push(owner, name)) use.byNet.set(net, [owner, name]);
    }
  }
  const nets = new Map<string, SpecialNet>();
  for (const [pinName, { supply, byNet }] of uses) {
    const wired = [...byNet.keys()].filter((net) => net !== OPEN);
    const lists = wired.length > 1 ? byNet : new Map([[wired[0] ?? OPEN, ["*", pinName]]]);
    for (const [net, list] of lists) {
      const chosen = net === OPEN ? (wired[0] ?? OPEN) : net;
      const name = chosen === OPEN ? pinName : spelling.net(chosen);
      const connections = (nets.get(name)?.connections ?? []).concat(list);
      nets.set(name, { name, connections, extra: `+ USE ${supply.toUpperCase()}` });
    }
  }
  return [...nets.values()];
}

function trackStatements({ unitsPerMicron }: Layout, die: Box, { layers }: Geometry): string[] {
  return layers.flatMap(({ name, horizontal, pitchUm }) => {
    const step = Math.round(pitchUm * unitsPerMicron);
    if (!(step > 0)) return [];
    const count = Math.floor((horizontal ? die.top : die.right) / step);
    return `TRACKS ${horizontal ? "Y" : "X"} ${step >> 1} DO ${count} STEP ${step} LAYER ${name} ;`;
  });
}

/** `design.layout` has everything but its nets and sections. */
export function completeLayout(design: PlacedDesign, die: Box, geometry: Geometry): Layout {
  const { netlist, layout } = design;
  const fate = new Uint8Array(layout.components.length);
  const { nets, specialNets, pins } = matchNets(design, fate, supplyNets(design, geometry));
  const specialText = [
    `SPECIALNETS ${specialNets.length} ;`,
    ...specialNets.map(
      ({ name, connections, extra }) => `    - ${name}${connectionText(connections)} ${extra} ;`,
    ),
    "END SPECIALNETS",
  ].join("\n");
  const statements = [
    "VERSION 5.8 ;",
    `DIVIDERCHAR "${layout.divider}" ;`,
    `BUSBITCHARS "${layout.busBrackets}" ;`,
    `DESIGN ${topName(netlist)} ;`,
    `UNITS DISTANCE MICRONS ${layout.unitsPerMicron} ;`,
    `DIEAREA ( ${die.left} ${die.bottom} ) ( ${die.right} ${die.top} ) ;`,
    ...layout.rows.map(
      ({ name, site, x, y, orientation, siteCount, siteWidth }) =>
        `ROW ${name} ${site} ${x} ${y} ${orientation} DO ${siteCount} BY 1 STEP ${siteWidth} 0 ;`,
    ),
    ...trackStatements(layout, die, geometry),
  ];
  const sections: LayoutSection[] = [
    ...statements.map((text) => ({ keyword: text.split(" ")[0], text })),
    { keyword: "COMPONENTS" },
    { keyword: "PINS" },
    ...(specialNets.length > 0 ? [{ keyword: "SPECIALNETS", text: specialText }] : []),
    { keyword: "NETS" },
  ];
  return { ...layout, nets, pins, sections };
}
