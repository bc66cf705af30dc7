/** Compares our slacks with OpenSTA's, on the same netlist, clocks and wires. */
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { analyse } from "../../dist/core/physical/timing/analyse.js";
import { terminalOf, Wires } from "../../dist/core/physical/timing/wires.js";
import { InputFile } from "../../dist/core/engine/input-file.js";
import { connectivityOf } from "../../dist/core/model/connectivity.js";
import { instancePath } from "../../dist/core/model/names.js";
import { SCALAR } from "../../dist/core/model/netlist.js";
import { portBits, portOf } from "../../dist/core/model/ports.js";
import { timedDesignOf } from "../../dist/core/steps/timed-design.js";

const escaped = (name) => name.replace(/\W/g, "\\$&");
const plain = (name) => name.replaceAll("\\", "").replaceAll(" ", "");

function designOf(artifacts, unstitched) {
  const reader = { get: (name) => artifacts[name], find: (name) => artifacts[name] };
  return { ...timedDesignOf(reader, artifacts.timing.settings.testMode), unstitched };
}

/** A run less the routes that another has lost, so that both estimate the same nets. */
export function withRoutesOf(done, other) {
  const routed = other.artifacts.layout.nets.filter(({ segments }) => segments?.length);
  const names = new Set(routed.map(({ name }) => name));
  const { layout } = done.artifacts;
  const nets = layout.nets.filter(({ name }) => names.has(name));
  return { ...done, artifacts: { ...done.artifacts, layout: { ...layout, nets } } };
}

/** Each wire as a resistor with half of its capacitance at either end. The design must be flat. */
function spefOf(design, { ohmsPerUm, picofaradsPerUm }) {
  const { netlist } = design;
  const wires = new Wires(design);
  const lines = ['*SPEF "IEEE 1481-1998"', '*DESIGN "top"', '*DATE ""', '*VENDOR ""'];
  lines.push('*PROGRAM ""', '*VERSION ""', '*DESIGN_FLOW "NAME_SCOPE LOCAL" "PIN_CAP NONE"');
  lines.push("*DIVIDER /", "*DELIMITER :", "*BUS_DELIMITER []", "*T_UNIT 1 NS", "*C_UNIT 1 PF");
  lines.push("*R_UNIT 1 OHM", "*L_UNIT 1 HENRY");
  const withBit = (name, bit) => escaped(name) + (bit === undefined ? "" : `[${bit}]`);
  const nameOf = (sink) => {
    if (sink < 0) return withBit(portBits(netlist)[~sink].name, portBits(netlist)[~sink].bit);
    const { instance, pin } = terminalOf(netlist, sink);
    return `${escaped(netlist.instanceName[instance])}:${pin}`;
  };
  connectivityOf(netlist).driverPin.forEach((driver, net) => {
    if (driver < 0) return;
    const { tree, sinks, nodes } = wires.of(net);
    const bit = netlist.netBit[net] === SCALAR ? undefined : netlist.netBit[net];
    const name = withBit(netlist.netName[net], bit);
    const node = (index) => (index === 0 ? nameOf(driver) : `${name}:${index}`);
    const loads = tree.points.map(() => 0);
    const resistors = sinks.map((sink, index) => `${node(nodes[index])} ${nameOf(sink)} 0.001`);
    tree.parent.forEach((parent, index) => {
      if (parent < 0) return;
      const lengthUm = tree.lengthUm(index);
      for (const end of [parent, index]) loads[end] += (lengthUm * picofaradsPerUm) / 2;
      resistors.push(`${node(parent)} ${node(index)} ${(lengthUm * ohmsPerUm + 0.001).toFixed(4)}`);
    });
    const total = loads.reduce((a, b) => a + b);
    if (total === 0) return;
    lines.push(`*D_NET ${name} ${total.toFixed(8)}`, "*CONN", `*I ${nameOf(driver)} O`);
    for (const sink of sinks)
      lines.push(sink < 0 ? `*P ${nameOf(sink)} O` : `*I ${nameOf(sink)} I`);
    lines.push("*CAP", ...loads.map((load, at) => `${at + 1} ${node(at)} ${load.toFixed(8)}`));
    lines.push("*RES", ...resistors.map((resistor, at) => `${at + 1} ${resistor}`), "*END");
  });
  return `${lines.join("\n")}\n`;
}

/** An old OpenSTA takes minutes to complain of supply pins and fillers. */
function withoutSupplies({ cells }, verilog) {
  const isSupply = (pin) => pin.direction === "supply";
  const fillers = cells.filter((cell) => cell.pins.every(isSupply)).map((cell) => cell.name);
  const supplies = new Set(
    cells.flatMap((cell) => cell.pins.filter(isSupply).map((pin) => pin.name)),
  );
  return verilog
    .replace(/^ *(\w+) [^;]*;/gm, (statement, cell) => (fillers.includes(cell) ? "" : statement))
    .replace(/\.(\w+)\([^)]*\),?/g, (connection, pin) => (supplies.has(pin) ? "" : connection))
    .replace(/,\s*\)/g, ")");
}

/** The constraints that we read, so that both tools solve one problem. */
function sdcOf({ netlist, constraints, held }) {
  const port = (reference) => `[port_named {${plain(portOf(netlist, reference).label)}}]`;
  const delays = (command, list) =>
    list
      .filter(({ clock }) => clock !== undefined)
      .map(
        (each) => `${command} -add_delay -clock {${each.clock}} ${each.delayNs} ${port(each.port)}`,
      );
  return [
    "foreach p [concat [all_inputs] [all_outputs]] { set named([string map {\\\\ {}} [get_full_name $p]]) $p }",
    "proc port_named {name} { return $::named($name) }",
    ...constraints.clocks.map(({ name, periodNs, riseNs, fallNs, ports, pins }) => {
      const sources = [
        ...ports.filter((each) => portOf(netlist, each).direction !== "output").map(port),
        ...pins.map(
          ({ instance, pin }) => `[get_pins {${instancePath(netlist, instance)}/${pin}}]`,
        ),
      ];
      const on = sources.length > 0 ? `-add [concat ${sources.join(" ")}]` : "";
      return `create_clock -name {${name}} -period ${periodNs} -waveform {${riseNs} ${fallNs}} ${on}`;
    }),
    ...[...held].map(([name, level]) => `set_case_analysis ${level} ${port(name)}`),
    ...delays("set_input_delay", constraints.inputDelays),
    ...delays("set_output_delay", constraints.outputDelays),
  ];
}

/**
 * For a run that analysed timing last and wrote netlist.v into `out`: each endpoint that we time,
 * with both slacks. With `unstitched`, OpenSTA gets the wires without their scan branches.
 */
export function openStaSlacks({ artifacts, out }, liberty, { unstitched = false } = {}) {
  const { netlist, timing } = artifacts;
  const design = designOf(artifacts, unstitched);
  writeFileSync(join(out, "cells.lib"), new InputFile(liberty).bytes());
  writeFileSync(join(out, "wires.spef"), spefOf(design, timing.settings));
  writeFileSync(
    join(out, "signals.v"),
    withoutSupplies(netlist, readFileSync(join(out, "netlist.v"), "utf8")),
  );
  const script = [
    "read_liberty cells.lib",
    "read_verilog signals.v",
    `link_design ${netlist.scopes[0].moduleName}`,
    ...sdcOf(design),
    ...(design.layout ? ["read_spef wires.spef"] : []),
    "foreach e [find_timing_paths -path_delay max -group_count 1000000] {",
    '  puts "slack [get_full_name [[$e vertex] pin]] [expr [$e slack] * 1e9]" }',
  ];
  writeFileSync(join(out, "slacks.tcl"), `${script.join("\n")}\n`);
  const printed = execFileSync("sta", ["-no_splash", "-exit", "slacks.tcl"], {
    cwd: out,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    stdio: ["ignore", "pipe", "ignore"],
    timeout: 30_000,
  });
  const theirs = new Map();
  for (const [, name, slack] of printed.matchAll(/^slack (\S+) (\S+)$/gm))
    theirs.set(plain(name), Math.min(theirs.get(plain(name)) ?? Infinity, Number(slack)));
  const rows = timing.endpoints.map(({ instance, pin, slackNs }) => {
    const name = plain(instance < 0 ? pin : `${instancePath(netlist, instance)}/${pin}`);
    return { name, oursNs: slackNs, theirsNs: theirs.get(name) };
  });
  return { rows, theirCount: theirs.size };
}

/**
 * For a run without an SDC: each endpoint with the shortest period that it meets without the scan
 * wires, and with them. Between the two, those wires make it late.
 */
export function periodWindows({ artifacts }) {
  const { settings } = artifacts.timing;
  const [without, stitched] = [true, false].map(
    (unstitched) => analyse(designOf(artifacts, unstitched), settings).slacks.endpointNs,
  );
  return Array.from(without, ([sink, slackNs]) => ({
    fromNs: settings.periodNs - slackNs,
    toNs: settings.periodNs - stitched.get(sink),
  }));
}
