/** Expands a subcircuit into transistors and wires. */
import { quoted } from "scanloom/sdk/plugin";
import type { CellNetlists, Channel, Device, Parameters, Subcircuit } from "../cell-netlists.js";

/** Its message says why a cell gets no table. */
export class NotUnderstood extends Error {}

export interface FlatTransistor {
  readonly name: string;
  readonly channel: Channel;
  readonly drain: string;
  readonly gate: string;
  readonly source: string;
  /** Of all its fingers together. */
  readonly width: number;
  readonly length: number;
  readonly fingers: number;
}

export interface FlatCell {
  readonly transistors: FlatTransistor[];
  readonly wires: [string, string][];
}

/** One use of a subcircuit. */
interface Scope {
  readonly path: string;
  readonly depth: number;
  readonly copies: number;
  readonly nodes: ReadonlyMap<string, string>;
  readonly parameters: Parameters;
}

const MAXIMUM_DEPTH = 16;
const MAXIMUM_DEVICES = 100_000;
/** A larger resistor would count in a fight between transistors. */
const MAXIMUM_WIRE_OHMS = 1000;

const SCALES = new Map(
  Object.entries({
    t: 1e12,
    g: 1e9,
    meg: 1e6,
    x: 1e6,
    k: 1e3,
    m: 1e-3,
    u: 1e-6,
    n: 1e-9,
    p: 1e-12,
    f: 1e-15,
  }),
);

/** The value of a number such as `0.42um`, or of a parameter's name; NaN for anything else. */
function numberOf(written: string, parameters: Parameters): number {
  const bare = (text: string): string => text.replace(/^['"{]\s*|\s*['"}]$/g, "");
  const text = bare(parameters.get(bare(written)) ?? written);
  const [, digits, scale] =
    /^((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(meg|[a-z]?)[a-z]*$/.exec(text) ?? [];
  return Number(digits) * (SCALES.get(scale) ?? 1);
}

function sizeOf(device: Device, name: string, scope: Scope): number | undefined {
  const written = device.parameters.get(name);
  if (written === undefined) return undefined;
  const size = numberOf(written, scope.parameters);
  if (size > 0 && Number.isFinite(size)) return size;
  throw new NotUnderstood(`${quoted(`${name}=${written}`)} is no positive number`);
}

function copiesOf(device: Device, scope: Scope): number {
  return scope.copies * (sizeOf(device, "m", scope) ?? 1) * (sizeOf(device, "mult", scope) ?? 1);
}

class Flattener {
  readonly flat: FlatCell = { transistors: [], wires: [] };
  private devices = 0;

  constructor(private readonly netlists: CellNetlists) {}

  expand({ devices }: Subcircuit, scope: Scope): void {
    this.devices += devices.length;
    if (scope.depth > MAXIMUM_DEPTH) throw new NotUnderstood("a subcircuit contains itself");
    if (this.devices > MAXIMUM_DEVICES) throw new NotUnderstood("it has too many devices");
    for (const device of devices) {
      const kind = device.name[0].toLowerCase();
      if (kind === "m") this.addTransistor(device, scope);
      else if (kind === "r") this.addWire(device, scope, device.fields[2]);
      else if (kind === "x") this.addInstance(device, scope);
      else if (kind !== "c" && kind !== "d")
        throw new NotUnderstood(`${quoted(device.name)} is no transistor`);
    }
  }

  private nodesOf({ fields }: Device, { nodes, path }: Scope): string[] {
    const isGlobal = (node: string): boolean =>
      node === "0" || node.endsWith("!") || this.netlists.globalNodes.has(node);
    return fields.map(
      (node) => nodes.get(node) ?? (isGlobal(node) ? node : path.toLowerCase() + node),
    );
  }

  private channelOf(model: string): Channel | undefined {
    const named = /([np])(?:mos|fet)|(?:^|_)([np])ch/.exec(model);
    return this.netlists.channels.get(model) ?? ((named?.[1] ?? named?.[2]) as Channel | undefined);
  }

  private addTransistor(device: Device, scope: Scope): void {
    const model = device.fields[Math.min(4, device.fields.length - 1)];
    const channel = this.channelOf(model) ?? model[0];
    if (channel !== "n" && channel !== "p")
      throw new NotUnderstood(`no \`.model\` says whether ${quoted(model)} is nmos or pmos`);
    const [drain, gate, source] = this.nodesOf(device, scope);
    const [copies, fingers] = [copiesOf(device, scope), sizeOf(device, "nf", scope) ?? 1];
    // `nfin` counts the fins of one finger, while `w` is the width of all.
    const fins = sizeOf(device, "nfin", scope);
    const width = fins ? fins * fingers : sizeOf(device, "w", scope);
    const length = sizeOf(device, "l", scope);
    if (!width || !length) throw new NotUnderstood(`${quoted(device.name)} lacks \`w\` or \`l\``);
    this.flat.transistors.push({
      name: scope.path + device.name,
      channel,
      drain,
      gate,
      source,
      width: width * copies,
      length,
      fingers: fingers * copies,
    });
  }

  private addWire(device: Device, scope: Scope, value = ""): void {
    if (numberOf(device.parameters.get("r") ?? value, scope.parameters) > MAXIMUM_WIRE_OHMS)
      throw new NotUnderstood(`the resistor ${quoted(device.name)} is too large for a wire`);
    const [one, other] = this.nodesOf(device, scope);
    this.flat.wires.push([one, other]);
  }

  private addInstance(device: Device, scope: Scope): void {
    const { fields, parameters } = device;
    const model = fields.at(-1)!;
    const inner = this.netlists.subcircuits.get(model);
    // A foundry wraps each transistor in a subcircuit, which may have been given too.
    const isSized = parameters.has("l") && (fields.length === 4 || fields.length === 5);
    if (isSized && this.channelOf(model)) return this.addTransistor(device, scope);
    if (!inner) {
      if (/^short$|(^|_)res_generic/.test(model) && fields.length > 2)
        return this.addWire(device, scope);
      if (/diode|(^|_)cap(_|$)/.test(model)) return;
      throw new NotUnderstood(`the subcircuit ${quoted(model)} is not defined`);
    }
    if (inner.ports.length !== fields.length - 1)
      throw new NotUnderstood(`${quoted(device.name)} does not fit the ports of ${quoted(model)}`);
    const nodes = this.nodesOf(device, scope);
    const passed = [...parameters].map(([name, value]): [string, string] => [
      name,
      String(numberOf(value, scope.parameters)),
    ]);
    this.expand(inner, {
      path: `${scope.path}${device.name}/`,
      depth: scope.depth + 1,
      copies: scope.copies * (inner.defaults.has("m") ? 1 : (sizeOf(device, "m", scope) ?? 1)),
      nodes: new Map(inner.ports.map((port, position) => [port, nodes[position]])),
      parameters: new Map([...this.netlists.parameters, ...inner.defaults, ...passed]),
    });
  }
}

export function flatten(subcircuit: Subcircuit, netlists: CellNetlists): FlatCell {
  const flattener = new Flattener(netlists);
  const parameters = new Map([...netlists.parameters, ...subcircuit.defaults]);
  flattener.expand(subcircuit, { path: "", depth: 0, copies: 1, nodes: new Map(), parameters });
  return flattener.flat;
}
