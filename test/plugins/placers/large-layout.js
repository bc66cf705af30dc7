/** Widens every tenth of N cells in rows that are 70% full, using the built code. */
import { emptyNetlist, NetlistEditor } from "../../../dist/core/model/netlist-editor.js";
import { functionCell } from "../../../dist/core/model/builtin-cells.js";
import { variable } from "../../../dist/core/model/expression.js";
import { updateLayout } from "../../../dist/plugins/placers/place-changes/update-layout.js";

const count = Number(process.argv[2]);
const PER_ROW = 1000;
const WIDTHS = { gate: 6, flop: 16, scan: 21 };
const cells = {
  gate: functionCell("gate", ["A"], variable("A")),
  flop: functionCell("flop", ["A"], variable("A")),
  scan: functionCell("scan", ["A", "S"], variable("A")),
};
const macros = Object.entries(WIDTHS).map(([name, widthUm]) => [
  name,
  { name, macroClass: "CORE", widthUm, heightUm: 8, pins: new Map([["A", {}]]) },
]);
const geometry = {
  macros: new Map(macros),
  sites: new Map([["site", { widthUm: 1, heightUm: 8 }]]),
  layers: [],
};

const editor = new NetlistEditor(emptyNetlist("large", "verilog"));
const [components, nets, rows] = [[], [], []];
for (let instance = 0, x = 0, input = -1; instance < count; instance++) {
  const y = Math.floor(instance / PER_ROW) * 8;
  if (instance % PER_ROW === 0) {
    rows.push({
      site: "site",
      x: (x = 0),
      y,
      orientation: "N",
      siteCount: 10 * PER_ROW,
      siteWidth: 1,
    });
  }
  const [name, macro] = [`cell${instance}`, instance % 10 === 0 ? "flop" : "gate"];
  const net = editor.addNet(`net${instance}`);
  editor.addInstance(name, cells[macro], [input, net]);
  components.push({ name, macro, instance, status: "PLACED", x, y, orientation: "N" });
  nets.at(-1)?.connections.push(name, "A");
  nets.push({ name: `net${instance}`, net, connections: [name, "Y"] });
  // Half of the flip-flops have room to grow, and no other gap can hold one.
  x += WIDTHS[macro] + (instance % 20 === 0 || instance % 20 === 19 ? 2 : 3);
  input = net;
}
const enable = editor.addPort("enable", "input");
for (let instance = 0; instance < count; instance += 10) {
  editor.replaceCell(instance, cells.scan, [
    editor.netOf(instance, "A"),
    enable,
    editor.netOf(instance, "Y"),
  ]);
}
const componentOf = Int32Array.from(components.keys());
const style = { unitsPerMicron: 1, divider: "/", busBrackets: "[]" };
const layout = { ...style, rows, components, componentOf, nets, pins: [], sections: [] };
const netlist = editor.finish();

const { layout: updated } = updateLayout({ netlist, layout, geometry }, 40);

const sorted = updated.components.toSorted((a, b) => a.y - b.y || a.x - b.x);
const overlaps = sorted.filter(
  ({ x, y, macro }, at) => sorted[at + 1]?.y === y && sorted[at + 1].x < x + WIDTHS[macro],
);
console.log(JSON.stringify({ ...updated.changeTotals, overlaps: overlaps.length }));
