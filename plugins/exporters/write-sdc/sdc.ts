import { heldInShift } from "scanloom/sdk/circuit";
import { NamePool, portOf, type Netlist } from "scanloom/sdk/netlist";
import { chainsOf, type Architecture, type Mode } from "scanloom/sdk/test";
import { CYCLE_SHAPES, instantNs, type Instant, type Periods } from "../cycle-timing.js";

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

/** Braces keep Tcl from running anything in a name. */
function portQuery(netlist: Netlist, reference: string): string {
  const { name, bit } = portOf(netlist, reference);
  const index = bit === undefined ? "" : `[${bit}]`;
  if (!UNQUOTABLE.test(name))
    return `[get_ports {${name.replace(new RegExp(ESCAPED, "g"), "\\$&")}${index}}]`;
  const expression = [...name].map(characterExpression).join("") + index.replace(/\W/g, "\\$&");
  return `[get_ports -regexp {${expression}}]`;
}

/**
 * Shift mode, with the edges and the strobe where the test program has them. Times are in the
 * library's unit, because some timers only check `set_units` and do not convert.
 */
export function* sdcText(
  netlist: Netlist,
  architecture: Architecture,
  periods: Periods,
  unitNs = 1,
  modes: readonly Mode[] = [],
): Generator<string> {
  const { clocks, constants } = architecture.protocol;
  const { strobe, lead, trail } = CYCLE_SHAPES.slow;
  const at = (instant: Instant): number =>
    Number((instantNs(instant, periods) / unitNs).toFixed(6));
  const period = `-period ${at([1, 0])}`;
  const names = new NamePool();
  const unit = unitNs === 1 ? "ns" : `${Number((unitNs * 1000).toFixed(6))}ps`;
  yield `# Shift mode.\nset_units -time ${unit}\n\n`;
  for (const { port, idle } of clocks) {
    const name = names.take(portOf(netlist, port).label.replace(/\W/g, "_"));
    const edges = idle ? `${at(trail)} ${at([lead[0] + 1, lead[1]])}` : `${at(lead)} ${at(trail)}`;
    yield `create_clock -name ${name} ${period} -waveform {${edges}} ${portQuery(netlist, port)}\n`;
  }
  yield "\n";
  for (const [port, value] of new Map([...constants, ...heldInShift(architecture.protocol)])) {
    yield `set_case_analysis ${value} ${portQuery(netlist, port)}\n`;
  }
  const tester = names.take("tester");
  yield `\n# The tester drives at 0, and compares at ${at(strobe)} what the last cycle shifted out.\n`;
  yield `create_clock -name ${tester} ${period}\n`;
  const chains = chainsOf(architecture);
  const steering = modes.flatMap(({ held, layers, script }) =>
    script ? [] : [...Object.keys(held), ...layers.flatMap((layer) => layer.steering ?? [])],
  );
  for (const port of new Set([...chains.map((chain) => chain.scanIn), ...steering])) {
    yield `set_input_delay 0 -clock ${tester} ${portQuery(netlist, port)}\n`;
  }
  for (const port of new Set(chains.map((chain) => chain.scanOut))) {
    yield `set_output_delay ${-at(strobe)} -clock ${tester} ${portQuery(netlist, port)}\n`;
  }
}
