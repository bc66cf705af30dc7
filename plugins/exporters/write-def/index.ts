import type { Component, Layout, LayoutNet, LayoutPin } from "scanloom/sdk/layout";
import { definePlugin } from "scanloom/sdk/plugin";

const CONNECTIONS_PER_LINE = 6;

/** The `;` gets a line of its own after text that may end in a comment. */
function statement(head: string, clauses = "", route = ""): string {
  const tail = `${clauses && ` ${clauses}`}${route && ` \n      ${route}`}`;
  return `    - ${head}${tail}${tail.includes("#") ? "\n     " : ""} ;\n`;
}

function componentText({ name, macro, status, x, y, orientation, extra }: Component): string {
  const place = status === "UNPLACED" ? "" : ` ( ${x} ${y} ) ${orientation}`;
  return statement(`${name} ${macro} + ${status}${place}`, extra);
}

function pinText({ name, net, clauses }: LayoutPin): string {
  return statement(`${name} + NET ${net}`, clauses);
}

function netText({ name, connections, extra, routeText }: LayoutNet): string {
  let head = name;
  for (let pair = 0; 2 * pair < connections.length; pair++) {
    head += pair > 0 && pair % CONNECTIONS_PER_LINE === 0 ? "\n      " : " ";
    head += `( ${connections[2 * pair]} ${connections[2 * pair + 1]} )`;
  }
  return statement(head, extra, routeText);
}

function* sectionText<Item>(
  keyword: string,
  items: readonly Item[],
  textOf: (item: Item) => string,
): Generator<string> {
  yield `${keyword} ${items.length} ;\n`;
  for (const item of items) yield textOf(item);
  yield `END ${keyword}\n`;
}

function* defText(layout: Layout): Generator<string> {
  let isEnded = false;
  for (const { keyword, text } of layout.sections) {
    if (text !== undefined) yield `${text.trimEnd()}\n`;
    else if (keyword === "COMPONENTS")
      yield* sectionText(keyword, layout.components, componentText);
    else if (keyword === "PINS") yield* sectionText(keyword, layout.pins, pinText);
    else if (keyword === "NETS") yield* sectionText(keyword, layout.nets, netText);
    isEnded ||= /^\s*END\s+DESIGN\b/i.test(text ?? "");
  }
  if (!isEnded) yield "END DESIGN\n";
}

export default definePlugin({
  name: "write-def",
  kind: "exporter",
  summary: "Write the layout as DEF.",
  needs: ["layout"],
  writes: ["layout.def"],
  run: (context) => context.write("layout.def", defText(context.get("layout"))),
});
