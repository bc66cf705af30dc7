/** The SDC commands that find objects, and those that timing tools add for working with them. */
import { cellOf, pathParts, TOP_SCOPE, topName } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import type { Constraints } from "scanloom/sdk/timing";
import { compileFilter } from "./filter.js";
import { distinct, matching } from "./objects.js";
import type { DesignObject, DesignObjects, Kind, Search } from "./objects.js";
import { counting, readArguments, taking } from "./tcl/arguments.js";
import { eachOf } from "./tcl/control.js";
import { TclError, Unsupported } from "./tcl/errors.js";
import type { Handler, Handlers, Interpreter } from "./tcl/interpreter.js";
import { isList, numericText, splitList, textOf, truthText, type Value } from "./tcl/values.js";

export type ClockConstraint = Constraints["clocks"][number];

/** What the constraints so far have defined. */
export interface Definitions {
  readonly clocks: Map<string, ClockConstraint>;
  unitNs: number;
}

const KINDS: readonly Kind[] = ["port", "pin", "net", "cell", "clock"];

/** The objects and patterns in nested lists. As in timing tools, a pattern keeps its backslashes. */
function itemsOf(value: Value = ""): (string | DesignObject)[] {
  if (typeof value !== "string")
    return isList(value) ? value.flatMap(itemsOf) : [value as DesignObject];
  const elements = splitList(value, (element) => element);
  return elements.flatMap((each) =>
    /\s/.test(each) && each !== value ? itemsOf(each) : each || [],
  );
}

/** One item stands for itself, so that its text is its name without a list's braces. */
function collection(items: readonly Value[]): Value {
  return items.length === 1 ? items[0] : items;
}

export class Queries {
  /** `note` reports a part of a command that is left out. */
  constructor(
    private readonly design: DesignObjects,
    private readonly defined: Definitions,
    private readonly note: (reason: string) => void,
  ) {}

  /** The objects of a list. A pattern stands for those of the first of the kinds that has any. */
  resolve(
    list: Value | undefined,
    kinds: readonly Kind[],
    search: Search & { quiet?: boolean } = {},
  ): DesignObject[] {
    return itemsOf(list).flatMap((item) => {
      if (typeof item !== "string" && kinds.includes(item.kind)) return item;
      for (const kind of kinds) {
        const found = this.find(kind, textOf(item), search);
        if (found.length > 0) return found;
      }
      const noun = kinds.length === KINDS.length ? "object" : kinds.join(" or ");
      if (!search.quiet) this.note(`no ${noun} matches ${quoted(textOf(item))}`);
      return [];
    });
  }

  handlers(tcl: Interpreter): Handlers {
    const { design, defined } = this;
    const getters = KINDS.flatMap((kind) =>
      [`get_${kind}`, `get_${kind}s`].map((name): [string, Handler] => [
        name,
        (args) => collection(this.get(kind, args)),
      ]),
    );
    const portsBut =
      (unwanted: string): Handler =>
      (args) => {
        const { options, rest } = readArguments(args, "", "no_clocks");
        counting(rest, 0, 0);
        const clocks = options.size > 0 ? [...defined.clocks.values()] : [];
        const clockPorts = new Set(clocks.flatMap(({ ports }) => ports));
        return collection(
          design.ports.filter(
            ({ direction, port }) => direction !== unwanted && !clockPorts.has(port!.reference),
          ),
        );
      };
    const propertyOfEach = (list: Value, name: string): Value =>
      collection(this.resolve(list, KINDS).map((object) => this.property(object, name)));
    const namer = (name: string): Handler => taking(1, 1, ([list]) => propertyOfEach(list, name));
    const getProperty: Handler = (args) => {
      const [list, name] = counting(readArguments(args, "", "quiet").rest, 2, 2);
      return propertyOfEach(list, textOf(name));
    };
    const union = (args: readonly Value[]): Value => {
      const { options, rest } = readArguments(args, "", "unique");
      const objects = this.resolve(rest, KINDS);
      return collection(options.size > 0 ? distinct(objects) : objects);
    };
    return {
      ...Object.fromEntries(getters),
      all_inputs: portsBut("output"),
      all_outputs: portsBut("input"),
      all_clocks: taking(0, 0, () => collection(this.find("clock", "*"))),
      all_registers: taking(0, 0, () =>
        this.get("cell", ["-hierarchical", "-filter", "is_sequential"]),
      ),
      current_design: () => topName(design.netlist),
      get_name: namer("name"),
      get_full_name: namer("full_name"),
      get_object_name: namer("full_name"),
      get_property: getProperty,
      get_attribute: getProperty,
      foreach_in_collection: (args) => eachOf(tcl, args),
      sizeof_collection: taking(1, 1, ([list]) => `${itemsOf(list).length}`),
      index_collection: taking(2, 2, ([list, at]) => tcl.invoke(["lindex", itemsOf(list), at])),
      filter_collection: taking(2, 2, ([list, filter]) =>
        collection(this.filtered(this.resolve(list, KINDS), filter)),
      ),
      add_to_collection: union,
      append_to_collection: taking(2, 3, (args) => {
        const name = args.find((arg) => arg !== "-unique");
        const before = tcl.variables.read(textOf(name)).value ?? "";
        const added = args.filter((_, at) => at !== args.indexOf(name!));
        return tcl.variables.set(textOf(name), union([before, ...added]));
      }),
      remove_from_collection: (args) => {
        const { options, rest } = readArguments(args, "", "intersect");
        const objects = this.resolve(counting(rest, 2, 2)[0], KINDS);
        const kinds = [...new Set([...objects.map(({ kind }) => kind), ...KINDS])];
        const named = new Set(this.resolve(rest[1], kinds).map(({ name }) => name));
        return collection(
          objects.filter(({ name }) => named.has(name) === options.has("intersect")),
        );
      },
    };
  }

  private find(kind: Kind, pattern: string, search?: Search): DesignObject[] {
    if (kind !== "clock") return this.design.find(kind, pattern, search);
    const plain = search?.regexp ? pattern : pattern.replace(/\\(.)/g, "$1");
    const clocks = matching(this.defined.clocks, plain, search);
    return clocks.map(({ name }) => ({ kind, name, scope: TOP_SCOPE }));
  }

  private get(kind: Kind, args: readonly Value[]): DesignObject[] {
    const flags = "quiet hierarchical regexp nocase";
    const { options, rest } = readArguments(args, "filter of_objects", flags);
    const search = Object.fromEntries(flags.split(" ").map((flag) => [flag, options.has(flag)]));
    const owners = options.get("of_objects");
    if (owners !== undefined) counting(rest, 0, 0);
    const found =
      owners !== undefined
        ? this.resolve(owners, KINDS).flatMap((owner) => this.design.around(kind, owner))
        : rest.length > 0
          ? this.resolve(rest, [kind], search)
          : this.find(kind, "*", { hierarchical: search.hierarchical });
    const filter = options.get("filter");
    if (filter === undefined) return distinct(found);
    if (search.regexp && textOf(filter).includes("~"))
      throw new Unsupported("tools differ on what `-regexp` does to a filter");
    const kept = this.filtered(distinct(found), filter);
    if (kept.length === 0 && found.length > 0 && !search.quiet)
      this.note(`no ${kind} passes the filter ${quoted(textOf(filter))}`);
    return kept;
  }

  private filtered(objects: readonly DesignObject[], filter: Value): DesignObject[] {
    const passes = compileFilter(textOf(filter));
    return objects.filter((object) => passes((name) => this.property(object, name)));
  }

  private property(object: DesignObject, name: string): string {
    const value = this.propertyOrNone(object, name);
    if (value !== undefined) return typeof value === "string" ? value : truthText(value);
    throw new Unsupported(`the property ${quoted(name)} of a ${object.kind} is not known`);
  }

  private propertyOrNone(object: DesignObject, name: string): string | boolean | undefined {
    const { netlist } = this.design;
    const { kind, instance, inner } = object;
    if (name === "full_name") return object.name;
    if (name === "object_class") return kind;
    if (kind === "pin" && (name === "name" || name === "lib_pin_name")) return object.pin;
    if (name === "name")
      return object.name.slice(pathParts(netlist, object.scope, "").join("/").length);
    if (/^(port_|pin_)?direction$/.test(name)) return object.direction;
    if (name === "is_hierarchical") return inner !== undefined;
    if (kind === "cell") {
      const cell = instance === undefined ? undefined : cellOf(netlist, instance);
      if (name === "is_sequential") return Boolean(cell?.states.length);
      if (/^(ref_name|cell|liberty_cell)$/.test(name))
        return cell?.name ?? netlist.scopes[inner!].moduleName;
    }
    if (kind !== "clock") return undefined;
    const clock = this.defined.clocks.get(object.name);
    if (!clock) throw new TclError(`the clock ${quoted(object.name)} is gone`);
    if (name === "period")
      return numericText(Number((clock.periodNs / this.defined.unitNs).toPrecision(15)));
    if (name === "is_generated") return clock.master !== undefined;
    return name === "is_virtual" ? clock.ports.length + clock.pins.length === 0 : undefined;
  }
}
