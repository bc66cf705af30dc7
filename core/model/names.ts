/** The two spellings of a name: plain for people and chains.json, escaped for Verilog. */
import {
  cellPinOf,
  derived,
  FIRST_SIGNAL_NET,
  netAt,
  OPEN,
  SCALAR,
  TOP_SCOPE,
  type Netlist,
} from "./netlist.js";
import { connectivityOf } from "./connectivity.js";

// SystemVerilog's keywords are included, since simulators often read netlists in that mode.
const KEYWORDS = new Set(
  `accept_on alias always always_comb always_ff always_latch and assert assign assume automatic
  before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle
  checker class clocking cmos config const constraint context continue cover covergroup coverpoint
  cross deassign default defparam design disable dist do edge else end endcase endchecker endclass
  endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage
  endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually
  expect export extends extern final first_match for force foreach forever fork forkjoin function
  generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies
  import incdir include initial inout input inside instance int integer interconnect interface
  intersect join join_any join_none large let liblist library local localparam logic longint
  macromodule matches medium modport module nand negedge nettype new nexttime nmos nor
  noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive
  priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect
  pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on
  release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually
  s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small
  soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1
  sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran
  tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until
  until_with untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while
  wildcard wire with within wone wor wreal xnor xor`.split(/\s+/),
);

/** A name as Verilog source. An escaped name comes with the space that ends it. */
export function verilogName(name: string): string {
  return /^[A-Za-z_][\w$]*$/.test(name) && !KEYWORDS.has(name) ? name : `\\${name} `;
}

/** The instance names from below the top down to `name` in `scope`. */
export function pathParts(netlist: Netlist, scope: number, name: string): string[] {
  const parts = [name];
  for (let level = scope; level !== TOP_SCOPE; level = netlist.scopes[level].parent) {
    parts.unshift(netlist.scopes[level].instanceName);
  }
  return parts;
}

function instanceParts(netlist: Netlist, instance: number): string[] {
  return pathParts(netlist, netlist.instanceScope[instance], netlist.instanceName[instance]);
}

/** `core/alu/sum_reg[3]` */
export function instancePath(netlist: Netlist, instance: number): string {
  return instanceParts(netlist, instance).join("/");
}

/** `core.alu.\sum_reg[3]`, without a closing space. */
export function instanceVerilogPath(netlist: Netlist, instance: number): string {
  if (netlist.instanceScope[instance] === TOP_SCOPE) {
    return verilogName(netlist.instanceName[instance]).trimEnd();
  }
  return instanceParts(netlist, instance).map(verilogName).join(".").trimEnd();
}

/** `core/alu/sum[3]` */
export function netPath(netlist: Netlist, net: number): string {
  if (net < FIRST_SIGNAL_NET) return `1'b${net}`;
  const path = pathParts(netlist, netlist.netScope[net], netlist.netName[net]).join("/");
  return netlist.netBit[net] === SCALAR ? path : `${path}[${netlist.netBit[net]}]`;
}

/** Instance numbers by `instancePath`. */
export const instancesByPath = derived(
  (netlist: Netlist): ReadonlyMap<string, number> =>
    new Map(netlist.instanceName.map((_, instance) => [instancePath(netlist, instance), instance])),
);

const instancesByLoosePath = derived(
  (netlist: Netlist): ReadonlyMap<string, number> =>
    new Map([...instancesByPath(netlist)].map(([path, instance]) => [loosely(path), instance])),
);

/** Tools that flatten a design join its levels with `/` or `.`, and some escape brackets. */
function loosely(path: string): string {
  return path.replaceAll("\\", "").replaceAll(".", "/");
}

/** The instance of a path, also in a netlist that another tool has flattened since. */
export function findInstance(netlist: Netlist, path: string): number | undefined {
  return instancesByPath(netlist).get(path) ?? instancesByLoosePath(netlist).get(loosely(path));
}

/** The net that a path means: a pin of a cell, a port of a module or a wire. */
export function findNet(netlist: Netlist, path: string): number | undefined {
  const cut = path.lastIndexOf("/");
  const instance = cut < 0 ? undefined : findInstance(netlist, path.slice(0, cut));
  const onPin = instance === undefined ? OPEN : netAt(netlist, instance, path.slice(cut + 1));
  if (onPin !== OPEN) return onPin;
  for (const { scope, name, range, nets } of netlist.signals) {
    const whole = pathParts(netlist, scope, name).join("/");
    if (!path.startsWith(whole)) continue;
    if (!range && path === whole) return nets[0];
    const bit = /^\[(-?\d+)\]$/.exec(path.slice(whole.length))?.[1];
    if (!range || bit === undefined) continue;
    const place = range.left >= range.right ? range.left - Number(bit) : Number(bit) - range.left;
    if (place in nets) return nets[place];
  }
  const net = netlist.netName.findIndex(
    (name, each) => path.includes(name) && netPath(netlist, each) === path,
  );
  return net < FIRST_SIGNAL_NET ? undefined : net;
}

/** The path of a net's driving pin, which layout is less likely to rename than the net. `findNet` takes it. */
export function driverPath(netlist: Netlist, net: number): string {
  const { driverPin, pinInstance } = connectivityOf(netlist);
  if (driverPin[net] < 0) return netPath(netlist, net);
  const instance = pinInstance[driverPin[net]];
  return `${instancePath(netlist, instance)}/${cellPinOf(netlist, instance, driverPin[net]).name}`;
}
