/** The SDC commands that bear on test. */
import type { Bit, Netlist } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import type { Constraints } from "scanloom/sdk/timing";
import { nanosecondsOf } from "../source.js";
import { ExceptionCommands } from "./exceptions.js";
import { DesignObjects, type DesignObject } from "./objects.js";
import { Queries, type ClockConstraint, type Definitions } from "./queries.js";
import { counting, onTexts, readArguments, taking, type Arguments } from "./tcl/arguments.js";
import { TclError, Unsupported } from "./tcl/errors.js";
import type { Handler, Handlers, Interpreter } from "./tcl/interpreter.js";
import { listOf, numberOf, textOf, type Value } from "./tcl/values.js";

type PortDelay = Constraints["inputDelays"][number];
type Waveform = Pick<ClockConstraint, "periodNs" | "riseNs" | "fallNs">;

const LEVELS = new Map<string, Bit>(Object.entries({ "0": 0, zero: 0, "1": 1, one: 1 } as const));

function sitsOn({ ports, pins }: ClockConstraint, { port, instance, pin }: DesignObject): boolean {
  if (port) return ports.includes(port.reference);
  return pins.some((at) => at.instance === instance && at.pin === pin);
}

function derivedWaveform(
  { periodNs, riseNs, fallNs }: Waveform,
  { options }: Arguments,
  unitNs: number,
): Waveform {
  const factor = (name: string): number => numberOf(options.get(name) ?? "1");
  // The master's edges count from 1, starting with a rise.
  const edgeNs = (edge: number): number =>
    (edge % 2 ? riseNs : fallNs) + Math.floor((edge - 1) / 2) * periodNs;
  const divisor = factor("divide_by");
  const edges = options.has("edges")
    ? listOf(options.get("edges")).map(numberOf)
    : [1, 1 + divisor, 1 + 2 * divisor];
  const shifts = listOf(options.get("edge_shift")).map((shift) => numberOf(shift) * unitNs);
  const [rise, fall, end] = [0, 1, edges.length - 1].map(
    (at) => edgeNs(edges[at]) / factor("multiply_by") + (shifts[at] ?? 0),
  );
  const period = end - rise;
  const high = options.has("duty_cycle") ? (period * factor("duty_cycle")) / 100 : fall - rise;
  return options.has("invert")
    ? { periodNs: period, riseNs: rise + high, fallNs: rise + period }
    : { periodNs: period, riseNs: rise, fallNs: rise + high };
}

export class ConstraintCommands implements Definitions {
  readonly clocks = new Map<string, ClockConstraint>();
  private readonly constants = new Map<string, Bit>();
  private readonly inputDelays = new Map<string, PortDelay[]>();
  private readonly outputDelays = new Map<string, PortDelay[]>();
  private readonly design: DesignObjects;
  private readonly queries: Queries;
  private readonly exceptions: ExceptionCommands;

  /** `note` reports a part of a command that is left out. */
  constructor(
    netlist: Netlist,
    public unitNs: number,
    private readonly note: (reason: string) => void,
  ) {
    this.design = new DesignObjects(netlist);
    this.queries = new Queries(this.design, this, note);
    this.exceptions = new ExceptionCommands(this.design, this.queries, this);
  }

  handlers(tcl: Interpreter): Handlers {
    const release: Handler = (args) => {
      const { options, rest } = readArguments(args, "", "all");
      if (options.has("all")) return this.constants.clear();
      for (const { port } of this.targets(rest)) if (port) this.constants.delete(port.reference);
    };
    const removeClocks: Handler = (args) => {
      const { options, rest } = readArguments(args, "", "all");
      for (const { name } of this.queries.resolve(options.has("all") ? "*" : rest, ["clock"]))
        this.clocks.delete(name);
    };
    return {
      ...this.queries.handlers(tcl),
      ...this.exceptions.handlers(),
      set_units: (args) => this.setUnits(args),
      set_cmd_units: (args) => this.setUnits(args),
      set_hierarchy_separator: onTexts(1, 1, (separator) => {
        if (separator !== "/") throw new Unsupported("only `/` parts the levels of a name");
      }),
      create_clock: (args) => this.createClock(args),
      create_generated_clock: (args) => this.createGeneratedClock(args),
      delete_clock: removeClocks,
      remove_clock: removeClocks,
      set_case_analysis: taking(2, Infinity, ([level, ...list]) => this.setConstant(level, list)),
      set_logic_zero: (list) => this.setConstant("0", list),
      set_logic_one: (list) => this.setConstant("1", list),
      unset_case_analysis: release,
      remove_case_analysis: release,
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
      exceptions: this.exceptions.result(),
    };
  }

  /** Ports, and pins of library cells. */
  private targets(list?: Value): DesignObject[] {
    const found = this.queries.resolve(list, ["port", "pin", "net"]).flatMap((object) => {
      const terminals = this.design.terminalsOf(object);
      if (terminals.length === 0) this.note(`no port or cell drives ${quoted(object.name)}`);
      return terminals;
    });
    if (found.length === 0) throw new TclError("it has nothing to apply to");
    return found;
  }

  private clockNamed(name: Value): ClockConstraint {
    const clock =
      this.clocks.get(textOf(name)) ??
      this.clocks.get(this.queries.resolve(name, ["clock"], { quiet: true })[0]?.name);
    if (clock) return clock;
    throw new TclError(`there is no clock ${textOf(name) ? quoted(textOf(name)) : "for it"}`);
  }

  private setUnits(args: readonly Value[]): void {
    const { options } = readArguments(
      args,
      "time capacitance resistance voltage current power distance",
    );
    const unitNs = options.has("time") ? nanosecondsOf(textOf(options.get("time"))) : this.unitNs;
    if (unitNs === undefined) throw new Unsupported("the unit of time is not known");
    this.unitNs = unitNs;
  }

  private createClock(args: readonly Value[]): void {
    const parsed = readArguments(args, "name period waveform comment", "add");
    const periodNs = numberOf(parsed.options.get("period")) * this.unitNs;
    const edges = listOf(parsed.options.get("waveform")).map(
      (edge) => numberOf(edge) * this.unitNs,
    );
    if (edges.length > 2) this.note("only the first pulse of the waveform counts");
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
    if (!basis) throw new TclError("it has no clock to come from");
    this.addClock(parsed, {
      ...derivedWaveform(basis, parsed, this.unitNs),
      master: master?.name ?? "",
    });
  }

  private addClock({ options, rest }: Arguments, shape: Waveform & { master?: string }): void {
    if (!(shape.periodNs > 0) || !Number.isFinite(shape.periodNs + shape.fallNs))
      throw new TclError("it has no usable period");
    const targets = rest.flatMap((list) => this.targets(list));
    const name = textOf(options.get("name")) || targets[0]?.name;
    if (!name) throw new TclError("it has no name");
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
    const ports = targets.flatMap((target) => target.port?.reference ?? []);
    const pins = targets.flatMap(({ instance, pin }) => (pin ? { instance: instance!, pin } : []));
    this.clocks.set(name, { name, ports, pins, ...shape });
  }

  private setConstant(written: Value, list: Value): void {
    const level = LEVELS.get(textOf(written).replace("1'b", ""));
    if (level === undefined)
      throw new Unsupported(`${quoted(textOf(written))} is no level to hold`);
    for (const { port, name } of this.targets(list)) {
      if (port && port.direction !== "output") this.constants.set(port.reference, level);
      else this.note(`a tester cannot hold ${quoted(name)}, which is not an input port`);
    }
  }

  private setDelay(delays: Map<string, PortDelay[]>, args: readonly Value[]): void {
    const flags =
      "min max rise fall clock_fall add_delay level_sensitive network_latency_included source_latency_included";
    const { options, rest } = readArguments(args, "clock reference_pin", flags);
    if (options.has("min") && !options.has("max")) return;
    const delayNs = numberOf(counting(rest, 2, Infinity)[0]) * this.unitNs;
    const clock = options.has("clock") ? this.clockNamed(options.get("clock")!).name : undefined;
    const adds = ["add_delay", "rise", "fall"].some((flag) => options.has(flag));
    for (const { port: target, name } of this.targets(rest.slice(1))) {
      if (!target) {
        this.note(`${quoted(name)} is not a port`);
        continue;
      }
      const earlier = (adds && delays.get(target.reference)) || [];
      const before = earlier.find((each) => each.clock === clock)?.delayNs ?? -Infinity;
      const longest = { port: target.reference, clock, delayNs: Math.max(delayNs, before) };
      delays.set(target.reference, [...earlier.filter((each) => each.clock !== clock), longest]);
    }
  }
}
