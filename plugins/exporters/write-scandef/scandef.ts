import type { Layout } from "scanloom/sdk/layout";
import { NamePool, pathParts, portOf, topName, type Netlist } from "scanloom/sdk/netlist";
import type { Architecture } from "scanloom/sdk/test";
import { scanStubs, type Endpoint, type Member } from "./stubs.js";

/** Names as the layout spells them, or as a DEF of this netlist would. */
class Spelling {
  readonly divider: string;
  readonly brackets: string;
  private readonly pinNames: Map<string | undefined, string>;

  constructor(
    private readonly netlist: Netlist,
    private readonly layout?: Layout,
  ) {
    this.divider = layout?.divider ?? "/";
    this.brackets = layout?.busBrackets ?? "[]";
    this.pinNames = new Map(layout?.pins.map(({ port, name }) => [port, name]));
  }

  private escape(name: string): string {
    const special = `\\#*${this.divider}${this.brackets}`;
    return name.replace(/\W/g, (each) => (special.includes(each) ? `\\${each}` : each));
  }

  instance(instance: number): string {
    const { netlist, layout } = this;
    const component = layout?.components[layout.componentOf[instance]];
    if (component) return component.name;
    const { instanceScope, instanceName } = netlist;
    const parts = pathParts(netlist, instanceScope[instance], instanceName[instance]);
    return parts.map((part) => this.escape(part)).join(this.divider);
  }

  endpoint(endpoint: Endpoint): string {
    if ("instance" in endpoint) return `${this.instance(endpoint.instance)} ${endpoint.pin}`;
    const { name, bit } = portOf(this.netlist, endpoint.port);
    const index = bit === undefined ? "" : `${this.brackets[0]}${bit}${this.brackets[1]}`;
    return `PIN ${this.pinNames.get(endpoint.port) ?? this.escape(name) + index}`;
  }

  member({ instance, inPin, outPin, bits }: Member): string {
    const count = bits === 1 ? "" : ` ( BITS ${bits} )`;
    return `\n    ${this.instance(instance)} ( IN ${inPin} ) ( OUT ${outPin} )${count}`;
  }
}

export function* scandefText(
  netlist: Netlist,
  architecture: Architecture,
  layout?: Layout,
): Generator<string> {
  const spelling = new Spelling(netlist, layout);
  const stubs = scanStubs(netlist, architecture);
  const { clocks } = architecture.protocol;
  const names = new NamePool();
  const partitions = new Map(
    clocks.map(({ port }) => [port, names.take(port.replace(/\W/g, "_"))]),
  );
  yield `VERSION 5.8 ;\nDIVIDERCHAR "${spelling.divider}" ;\nBUSBITCHARS "${spelling.brackets}" ;\n`;
  yield `DESIGN ${topName(netlist)} ;\n\nSCANCHAINS ${stubs.length} ;\n`;
  const parts = new Map<string, number>();
  for (const { chain, start, stop, units: movable, domain } of stubs) {
    const units = architecture.fixedOrder && movable.length > 0 ? [movable.flat()] : movable;
    const part = parts.get(chain) ?? 0;
    parts.set(chain, part + 1);
    const name = names.take(part === 0 ? chain : `${chain}_part${part + 1}`);
    // Stubs of one partition may trade cells, which is safe only where the domain is certain. The
    // others get one each, since OpenROAD cannot read a stub without.
    const mayTrade = units.length > 0 && !architecture.fixedOrder;
    const partition = mayTrade ? `${partitions.get(domain.clock)}_${domain.edge}` : `${name}_alone`;
    yield `- ${name}\n  + PARTITION ${partition}`;
    yield `\n  + START ${spelling.endpoint(start)}`;
    const floating = units.filter((unit) => unit.length === 1);
    if (floating.length > 0) yield "\n  + FLOATING";
    for (const [member] of floating) yield spelling.member(member);
    for (const unit of units) {
      if (unit.length > 1)
        yield `\n  + ORDERED${unit.map((member) => spelling.member(member)).join("")}`;
    }
    yield `\n  + STOP ${spelling.endpoint(stop)} ;\n`;
  }
  yield "END SCANCHAINS\n\nEND DESIGN\n";
}
