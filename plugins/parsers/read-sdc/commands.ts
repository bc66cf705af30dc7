/** The SDC commands that bear on test. */
import { portBits, portOf, topName, type Bit, type Netlist } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import type { Constraints } from "scanloom/sdk/timing";
import { nanosecondsOf } from "../source.js";
import { readArguments, type Arguments } from "./arguments.js";
import { DesignObjects, matching, portObject } from "./objects.js";
import { itemsOf, numberOf, Skip, textOf, type DesignObject, type Value } from "./tcl-values.js";
import type { Handler } from "./tcl.js";

type ClockConstraint = Constraints["clocks"][number];
type PortDelay = Constraints["inputDelays"][number];
type Waveform = Pick<ClockConstraint, "periodNs" | "riseNs" | "fallNs">;
type Finder = (pattern: string) => DesignObject[];

const LEVELS = new Map<string, Bit>(Object.entries({ "0": 0, zero: 0, "1": 1, one: 1 } as const));

function sitsOn({ ports, pins }: ClockConstraint, object: DesignObject): boolean {
  if (object.kind === "port") return ports.includes(object.reference);
  return (
    object.kind === "pin" &&
    pins.some((at) => at.instance === object.instance && at.pin === object.pin)
  );
}

function derivedWaveform({ periodNs, riseNs, fallNs }: Waveform, { options }: Arguments): Waveform {
  const factor = (name: string): number => numberOf(options.get(name) ?? "1");
  // The master's edges count from 1, starting with a rise.
  const edgeNs = (edge: number): number =>
    (edge % 2 ? riseNs : fallNs) + Math.floor((edge - 1) / 2) * periodNs;
  const divisor = factor("divide_by");
  const edges = options.has("edges")
    ? itemsOf(options.get("edges")).map((edge) => numberOf([edge]))
    : [1, 1 + divisor, 1 + 2 * divisor];
  const [rise, fall, end] = [edges[0], edges[1], edges.at(-1)!].map(
    (edge) => edgeNs(edge) / factor("multiply_by"),
  );
  const period = end - rise;
  const high = options.has("duty_cycle") ? (period * factor("duty_cycle")) / 100 : fall - rise;
  return options.has("invert")
    ? { periodNs: period, riseNs: rise + high, fallNs: rise + period }
    : { periodNs: period, riseNs: rise, fallNs: rise + high };
}

export class ConstraintCommands {
  private readonly clocks = new Map<string, ClockConstraint>();
  private readonly constants = new Map<string, Bit>();
  private readonly inputDelays = new Map<string, PortDelay[]>();
  private readonly outputDelays = new Map<string, PortDelay[]>();
  private readonly objects: DesignObjects;

  /** `note` reports a part of a command that is left out. */
  constructor(
    private readonly netlist: Netlist,
    private unitNs: number,
    private readonly note: (reason: string) => void,
  ) {
    this.objects = new DesignObjects(netlist);
  }

  handlers(): Record<string, Handler> {
    const getter = (
      noun: string,
      find: (pattern: string, anyLevel: boolean) => DesignObject[],
    ): Record<string, Handler> => {
      const handler: Handler = (args) => {
        const { options, rest } = readArguments(args, "", "quiet hierarchical");
        const finder: Finder = (pattern) => find(pattern, options.has("hierarchical"));
        return (rest.length > 0 ? rest : ["*"]).flatMap((list) => this.find(list, noun, finder));
      };
      return { [`get_${noun}`]: handler, [`get_${noun}s`]: handler };
    };
    const portsBut =
      (unwanted: string): Handler =>
      (args) => {
        const clocks =
          readArguments(args, "", "no_clocks").options.size > 0 ? [...this.clocks.values()] : [];
        const ports = portBits(this.netlist).filter(({ direction }) => direction !== unwanted);
        return ports.map(portObject).filter((port) => !clocks.some((clock) => sitsOn(clock, port)));
      };
    return {
      ...getter("port", (pattern) => this.objects.ports(pattern)),
      ...getter("pin", (pattern, anyLevel) => this.objects.pins(pattern, anyLevel)),
      ...getter("clock", (pattern) => this.findClocks(pattern)),
      all_inputs: portsBut("output"),
      all_outputs: portsBut("input"),
      all_clocks: () => this.findClocks("*"),
      current_design: () => topName(this.netlist),
      set_units: (args) => this.setUnits(args),
      create_clock: (args) => this.createClock(args),
      create_generated_clock: (args) => this.createGeneratedClock(args),
      set_case_analysis: (args) => this.setConstant(args),
      set_input_delay: (args) => this.setDelay(this.inputDelays, args),
      set_output_delay: (args) => this.setDelay(this.outputDelays, args),
    };
  }

  result(): Constraints {
    return {
      clocks: [...this.clocks.values()],
      constants: this.constants,
      inputDelays: [...this.inputDelays.values()].flat(),
      outputDelays: [...this.outputDelays.values()].flat(),
    };
  }

  private find(list: Value | undefined, noun: string, finder: Finder): DesignObject[] {
    return itemsOf(list).flatMap((item) => {
      if (typeof item !== "string") return item;
      const found = finder(item.replaceAll("\\", ""));
      if (found.length === 0) this.note(`no ${noun} matches ${quoted(item)}`);
      return found;
    });
  }

  private findClocks(pattern: string): DesignObject[] {
    return matching(this.clocks, pattern).map(([name]) => ({ kind: "clock", name }));
  }

  private targets(list?: Value): DesignObject[] {
    const found = this.find(list, "port or pin", (pattern) => {
      const ports = this.objects.ports(pattern);
      return ports.length > 0 ? ports : this.objects.pins(pattern);
    });
    if (found.length === 0) throw new Skip("no port or pin");
    return found;
  }

  private clockNamed(name: Value): ClockConstraint {
    const clock = this.clocks.get(textOf(name).trim());
    if (!clock) throw new Skip("an unknown clock");
    return clock;
  }

  private setUnits(args: readonly Value[]): void {
    const { options } = readArguments(args, "time capacitance resistance voltage current power");
    const unitNs = options.has("time") ? nanosecondsOf(textOf(options.get("time"))) : this.unitNs;
    if (unitNs === undefined) throw new Skip("an unknown unit of time");
    this.unitNs = unitNs;
  }

  private createClock(args: readonly Value[]): void {
    const parsed = readArguments(args, "name period waveform comment", "add");
    const periodNs = numberOf(parsed.options.get("period")) * this.unitNs;
    const edges = itemsOf(parsed.options.get("waveform")).map(
      (edge) => numberOf([edge]) * this.unitNs,
    );
    const [riseNs = 0, fallNs = periodNs / 2] = edges;
    this.addClock(parsed, { periodNs, riseNs, fallNs });
  }

  private createGeneratedClock(args: readonly Value[]): void {
    const valued =
      "name source master_clock divide_by multiply_by duty_cycle edges edge_shift comment";
    const parsed = readArguments(args, valued, "add invert combinational");
    const named = parsed.options.get("master_clock");
    const sources = named === undefined ? this.targets(parsed.options.get("source")) : [];
    const real = [...this.clocks.values()].filter(
      ({ ports, pins }) => ports.length + pins.length > 0,
    );
    const primary = real.filter((clock) => clock.master === undefined);
    const master = named
      ? this.clockNamed(named)
      : (real.find((clock) => sitsOn(clock, sources[0])) ??
        (primary.length === 1 ? primary[0] : undefined));
    // With its master in doubt, the slowest clock gives a period that is safe to test at.
    const basis = master ?? primary.sort((left, right) => right.periodNs - left.periodNs)[0];
    if (!basis) throw new Skip("no clock to come from");
    this.addClock(parsed, { ...derivedWaveform(basis, parsed), master: master?.name ?? "" });
  }

  private addClock({ options, rest }: Arguments, shape: Waveform & { master?: string }): void {
    if (!(shape.periodNs > 0) || !Number.isFinite(shape.periodNs + shape.fallNs))
      throw new Skip("no usable period");
    const targets = rest.flatMap((list) => this.targets(list));
    const name = textOf(options.get("name")) || targets[0]?.name;
    if (!name) throw new Skip("no name");
    // Without -add, a clock takes its ports and pins from the clocks that had them.
    for (const clock of options.has("add") ? [] : this.clocks.values()) {
      const taken = targets.filter((target) => sitsOn(clock, target));
      if (taken.length === 0) continue;
      const keeps = (part: Partial<ClockConstraint>): boolean =>
        !taken.some((target) => sitsOn({ ...clock, ports: [], pins: [], ...part }, target));
      const ports = clock.ports.filter((port) => keeps({ ports: [port] }));
      const pins = clock.pins.filter((pin) => keeps({ pins: [pin] }));
      if (ports.length + pins.length > 0) this.clocks.set(clock.name, { ...clock, ports, pins });
      else this.clocks.delete(clock.name);
    }
    const ports = targets.flatMap((target) => (target.kind === "port" ? target.reference : []));
    const pins = targets.flatMap((at) =>
      at.kind === "pin" ? { instance: at.instance, pin: at.pin } : [],
    );
    this.clocks.set(name, { name, ports, pins, ...shape });
  }

  private setConstant([written, list]: readonly Value[]): void {
    const level = LEVELS.get(textOf(written).replace("1'b", ""));
    if (level === undefined) throw new Skip(`the value ${quoted(textOf(written))}`);
    for (const target of this.targets(list)) {
      const held =
        target.kind === "port" && portOf(this.netlist, target.reference).direction !== "output";
      if (held) this.constants.set(target.reference, level);
      else this.note(`set_case_analysis on ${quoted(target.name)}, which is not an input port`);
    }
  }

  private setDelay(delays: Map<string, PortDelay[]>, args: readonly Value[]): void {
    const flags =
      "min max rise fall clock_fall add_delay level_sensitive network_latency_included source_latency_included";
    const { options, rest } = readArguments(args, "clock reference_pin", flags);
    if (options.has("min") && !options.has("max")) return;
    const delayNs = numberOf(rest[0]) * this.unitNs;
    const clock = options.has("clock") ? this.clockNamed(options.get("clock")!).name : undefined;
    const adds = ["add_delay", "rise", "fall"].some((flag) => options.has(flag));
    for (const target of this.targets(rest[1])) {
      if (target.kind !== "port") {
        this.note(`a delay on ${quoted(target.name)}, which is not a port`);
        continue;
      }
      const earlier = (adds && delays.get(target.reference)) || [];
      const before = earlier.find((each) => each.clock === clock)?.delayNs ?? -Infinity;
      const longest = { port: target.reference, clock, delayNs: Math.max(delayNs, before) };
      delays.set(target.reference, [...earlier.filter((each) => each.clock !== clock), longest]);
    }
  }
}
