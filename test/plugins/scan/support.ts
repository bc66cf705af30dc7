import { definePlugin } from "../../../core/engine/plugin.js";
import { packagePath } from "../../../core/package-root.js";
import { CELLS, libertyText, pinsOf } from "../../support/odd-library.js";
import { filesWith } from "../../support/small-design.js";

export const SHUTTLE = ["loom.lib", "loom.lef", "shuttle.v", "shuttle.def"].map((name) =>
  packagePath("recipes/designs", name),
);

/**
 * The odd library and a DEF, in microns, for statements split by `;`. Each is a direction with its
 * ports, or a cell, an instance and the nets of its pins. `@x,y` after a name places it.
 */
export function placedDesign(text, { routes = {}, sections = "", files = {} } = {}) {
  const [components, pins, nets] = [[], [], new Map()];
  const attach = (net, end) => nets.set(net, `${nets.get(net) ?? ""} ( ${end} )`);
  const place = (spot) => (spot ? `+ PLACED ( ${spot.replace(",", " ")} ) N` : "");
  for (const statement of text.split(";")) {
    const [word, ...rest] = statement.trim().split(/\s+/);
    if (word in CELLS) {
      const [name, spot] = rest[0].split("@");
      components.push(`- ${name} ${word} ${place(spot)} ;`);
      pinsOf(CELLS[word]).forEach((pin, at) => attach(rest[at + 1], `${name} ${pin}`));
      continue;
    }
    for (const [port, net = port, spot] of rest.map((each) =>
      /^(\w+)(?:=(\w+))?(?:@(.*))?/.exec(each).slice(1),
    )) {
      pins.push(`- ${port} + NET ${net} + DIRECTION ${word.toUpperCase()} ${place(spot)} ;`);
      attach(net, `PIN ${port}`);
    }
  }
  const routed = [...nets].map(
    ([net, ends]) => `- ${net}${ends} ${routes[net] ? `+ ROUTED m1 ${routes[net]}` : ""} ;`,
  );
  const section = (name, entries) =>
    `${name} ${entries.length} ;\n${entries.join("\n")}\nEND ${name}\n`;
  const body = section("COMPONENTS", components) + section("PINS", pins) + section("NETS", routed);
  const def = `DESIGN top ;\nUNITS DISTANCE MICRONS 1 ;\n${body}${sections}\nEND DESIGN\n`;
  return filesWith({ "odd.lib": libertyText(), "top.def": def, ...files });
}

/** Run settings with a plugin that prices connections by the names of their ends. */
export function pricing(price) {
  const apply = (hooks) =>
    hooks.priceConnection.tap("price", (cost, from, to) => price(from.name, to.name) ?? cost);
  return { plugins: [definePlugin({ name: "price", kind: "chainer", summary: "", apply })] };
}
