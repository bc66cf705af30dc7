/** The words that all SDC files share: names as a timer wants them, and the tester's waveform. */
import { logicModelOf, modeRegisters, outputPinsOf } from "scanloom/sdk/circuit";
import {
  cellOf,
  cellPinOf,
  connectivityOf,
  evaluate,
  findNet,
  findPort,
  NamePool,
  pathParts,
  pinIndex,
  portOf,
  type Bit,
  type Netlist,
} from "scanloom/sdk/netlist";
import type { InstancePin, Protocol } from "scanloom/sdk/test";
import type { PathPoint } from "scanloom/sdk/timing";
import { CYCLE_SHAPES, instantNs, instantOf, type Instant, type Periods } from "./cycle-timing.js";

/** What a timer escapes in a name, since it would part levels or give a bus index. */
const ESCAPED = /[\\[\]/]/;
/** No escape keeps these from being taken for a wildcard, an option or the structure of a list. */
const UNQUOTABLE = /[*?{}]|^["-]/;

/** Fits a character with or without its escape, as timers differ in that. */
function characterExpression(character: string): string {
  if (!/[^\w\x80-\uffff]/.test(character)) return character;
  const code = `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return ESCAPED.test(character) ? `\\u005c?${code}` : code;
}

/** Braces keep Tcl from running anything in a name. `index` follows the last level as it is. */
function query(command: string, levels: readonly string[], index = ""): string {
  if (!levels.some((name) => UNQUOTABLE.test(name)))
    return `[${command} {${levels.map((name) => name.replace(new RegExp(ESCAPED, "g"), "\\$&")).join("/")}${index}}]`;
  const expression = levels.map((name) => [...name].map(characterExpression).join("")).join("/");
  return `[${command} -regexp {${expression}${index.replace(/\W/g, "\\$&")}}]`;
}

/** Times are in the library's unit, because some timers only check `set_units` and do not convert. */
export class SdcWriter {
  private readonly names = new NamePool();

  constructor(
    private readonly netlist: Netlist,
    readonly periods: Periods,
    private readonly unitNs = 1,
  ) {}

  at(instant: Instant): number {
    return Number((instantNs(instant, this.periods) / this.unitNs).toFixed(6));
  }

  units(): string {
    const { unitNs } = this;
    return `set_units -time ${unitNs === 1 ? "ns" : `${Number((unitNs * 1000).toFixed(6))}ps`}\n`;
  }

  port(reference: string): string {
    const { name, bit } = portOf(this.netlist, reference);
    return query("get_ports", [name], bit === undefined ? "" : `[${bit}]`);
  }

  pin({ instance, pin }: InstancePin): string {
    const { netlist } = this;
    const cell = cellOf(netlist, instance);
    const { bus } = cell.pins[pinIndex(cell, pin)];
    const path = pathParts(
      netlist,
      netlist.instanceScope[instance],
      netlist.instanceName[instance],
    );
    return query("get_pins", [...path, bus?.name ?? pin], bus ? `[${bus.bit}]` : "");
  }

  /** A point of an exception, unless it is a clock. A cell that no longer has the pin stands for it. */
  point({ port, instance, pin }: PathPoint, role: string): string | undefined {
    const { netlist } = this;
    if (instance === undefined) return port === undefined ? undefined : this.port(port);
    const cell = cellOf(netlist, instance);
    if (pin !== undefined && pinIndex(cell, pin) >= 0) return this.pin({ instance, pin });
    const outputs = cell.pins.filter(({ direction }) => direction === "output");
    if (role === "through")
      return outputs.map(({ name }) => this.pin({ instance, pin: name })).join(" ");
    const { instanceScope, instanceName } = netlist;
    return query("get_cells", pathParts(netlist, instanceScope[instance], instanceName[instance]));
  }

  /** A clock that runs freely from the black box behind a pin or net. */
  innerClock(name: string, source: string): string {
    const { netlist, periods, unitNs } = this;
    const { driverPin, pinInstance } = connectivityOf(netlist);
    const driver = driverPin[findNet(netlist, source)!];
    const instance = pinInstance[driver];
    const pin = this.pin({ instance, pin: cellPinOf(netlist, instance, driver).name });
    return `create_clock -name ${name} -period ${Number((periods.free!.get(source)! / unitNs).toFixed(6))} ${pin}\n`;
  }

  /** A name for a clock that no other has. */
  clockName(wanted: string): string {
    return this.names.take(wanted.replace(/\W/g, "_"));
  }

  /** The clocks with a pulse from `lead` to `trail` in each period, and their names. */
  clocks(
    clocks: Protocol["clocks"],
    { lead, trail }: Record<"lead" | "trail", Instant> = CYCLE_SHAPES.slow,
    period: Instant = [1, 0],
  ): { names: string[]; text: string } {
    const names = clocks.map(({ port }) => this.clockName(portOf(this.netlist, port).label));
    const lines = clocks.map(({ port, idle }, index) => {
      const edges: Instant[] = idle
        ? [trail, [lead[0] + period[0], lead[1] + period[1]]]
        : [lead, trail];
      const at = (instant: Instant): number => this.at(instantOf(instant, this.periods, port));
      const waveform = edges.map(at).join(" ");
      return `create_clock -name ${names[index]} -period ${at(period)} -waveform {${waveform}} ${this.port(port)}\n`;
    });
    return { names, text: lines.join("") };
  }

  /** Case analysis for held ports, and for the outputs of the flip-flops that hold the test mode. */
  *held(levels: ReadonlyMap<string, Bit>): Generator<string> {
    const { netlist } = this;
    for (const [name, level] of levels)
      if (findPort(netlist, name)) yield `set_case_analysis ${level} ${this.port(name)}\n`;
    for (const [{ instance }, value] of modeRegisters(logicModelOf(netlist), {
      constants: levels,
    })) {
      const cell = cellOf(netlist, instance);
      for (const pin of outputPinsOf(cell, 0)) {
        const shown = evaluate(
          cell.pins[pinIndex(cell, pin)].function!,
          (name) => (name === cell.states[0].name) === (value === 1),
        );
        yield `set_case_analysis ${Number(shown)} ${this.pin({ instance, pin })}\n`;
      }
    }
  }
}
