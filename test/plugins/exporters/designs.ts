import { Random } from "../../../core/math/random.js";
import { gateCell, multiplexerCell, storageCell } from "../../../core/model/builtin-cells.js";
import { X, Z } from "../../../core/model/logic.js";
import { emptyNetlist, NetlistEditor } from "../../../core/model/netlist-editor.js";
import { portBits } from "../../../core/model/ports.js";

export const PERIODS = { capturePeriodNs: 10, shiftPeriodNs: 100, shares: new Map() };
export const newEditor = (top = "top") => new NetlistEditor(emptyNetlist(top, "verilog"));
export const values = (text) => Uint8Array.from(text, (letter) => "01XZ".indexOf(letter));

/**
 * One chain in a module `core`; each flip-flop captures the port `d[0]`. A stage is a name and
 * may say `lockup`, `muxed`, `inverted`, `clock` or `edge`.
 */
export function chainDesign(stages) {
  const editor = newEditor();
  const [data, enable, scanIn, clk, other] = ["d[0]", "se", "si", "clk", "other"].map((name) =>
    editor.addPort(name, "input"),
  );
  const scope = editor.addScope({ parent: 0, instanceName: "core", moduleName: "core" });
  let net = scanIn;
  const cells = stages.map(
    ({ name, lockup, muxed, clock = "clk", edge = "rise", inverted = false }, index) => {
      const [from, ck] = [net, { clk, other }[clock]];
      net = editor.addNet(`q${index}`, scope);
      let pins = lockup ? [from, ck, net] : [data, ck, from, enable, net];
      if (muxed) {
        pins = [editor.addNet(`m${index}`, scope), ck, net];
        editor.addInstance(`${name}_mux`, multiplexerCell(), [data, from, enable, pins[0]], scope);
      }
      const scan = !lockup && !muxed;
      const cell = storageCell({
        kind: lockup ? "latch" : "flip-flop",
        negative: edge === "fall",
        scan,
      });
      const instance = editor.addInstance(name, cell, pins, scope);
      const kind = lockup ? "lockup" : "scan";
      const inPin = scan ? "SI" : "D";
      return {
        instance,
        state: 0,
        kind,
        parent: index - 1,
        scanIn: "si",
        clock,
        edge,
        inverted,
        inPin,
        outPin: "Q",
      };
    },
  );
  editor.addPort("so", "output", net);
  const protocol = {
    clocks: [
      { port: "clk", idle: 0 },
      { port: "other", idle: 1 },
    ],
    constants: new Map([["\\d[0]", 0]]),
    resets: new Map(),
    scanEnables: new Map([["se", 1]]),
  };
  const outputs = [{ name: "chain0", port: "so", cell: cells.length - 1, inverted: false }];
  return { netlist: editor.finish(), architecture: { protocol, cells, outputs } };
}

export const THREE_STAGES = [{ name: "a" }, { name: 'b"%d[1]' }, { name: "c" }];

/** For three stages: a flush, then one pattern that captures ones. Inputs are d[0], se and si. */
export function threeStageProgram(lastUnload = "111") {
  const shift = (load, unload, more) => ({
    kind: "shift",
    length: load.length,
    inputs: values("010"),
    pulses: values("10"),
    expected: values("X"),
    loads: [{ pin: 2, values: values(load) }],
    unloads: [{ pin: 0, values: values(unload) }],
    ...more,
  });
  const capture = {
    kind: "cycle",
    purpose: "capture",
    pattern: 0,
    repeat: 1,
    inputs: values("100"),
    pulses: values("10"),
    expected: values("0"),
  };
  return {
    top: "top",
    inputs: ["\\d[0]", "se", "si"],
    clocks: [
      { port: "clk", idle: 0 },
      { port: "other", idle: 1 },
    ],
    outputs: ["so"],
    steps: [
      shift("001", "XXX"),
      shift("000", "001", { loadedPattern: 0 }),
      capture,
      shift("000", lastUnload, { unloadedPattern: 0 }),
    ],
  };
}

/** Ports of every kind with a program that means nothing but uses all that a program can say. */
export function randomProgram(seed) {
  const random = new Random(seed);
  const pick = (list) => list[random.below(list.length)];
  const some = (list) => list.filter(() => random.below(3) > 0);
  const editor = newEditor();
  for (const name of ["clk", "slow'clk", "a[0]", "_pi", 'say"', "V"]) editor.addPort(name, "input");
  for (const [name, direction] of [
    ["a", "input"],
    ["io", "inout"],
    ["y", "output"],
  ]) {
    const nets = [1, 0].map((bit) => editor.addNet(name, 0, bit));
    editor.addSignal({ scope: 0, name, direction, range: { left: 1, right: 0 }, nets });
  }
  const netlist = editor.finish();
  const ports = portBits(netlist);
  const references = (not) =>
    ports.filter((port) => port.direction !== not).map((port) => port.reference);
  const inputs = references("output");
  const clocks = inputs.splice(0, random.below(3)).map((port) => ({ port, idle: random.below(2) }));
  const outputs = references("input");
  const draw = (length, choices) => Uint8Array.from({ length }, () => pick(choices));
  const streams = (pins, length, choices) =>
    some([...pins.keys()]).map((pin) => ({ pin, values: draw(length, choices) }));
  const steps = Array.from({ length: 12 }, (_, pattern) => {
    const cycle = {
      inputs: draw(inputs.length, [0, 1, Z]),
      pulses: draw(clocks.length, [0, 1]),
      expected: draw(outputs.length, [0, 1, X]),
    };
    if (random.below(2))
      return {
        kind: "cycle",
        purpose: pick(["setup", "launch", "capture"]),
        repeat: pick([1, 1, 2, 7]),
        pattern,
        ...cycle,
      };
    const length = 1 + random.below(9);
    const isBare = random.below(5) === 0;
    const [loads, unloads] = [
      streams(inputs, length, [0, 1, Z]),
      streams(outputs, length, [0, 1, X]),
    ];
    return {
      kind: "shift",
      length,
      ...cycle,
      loads: isBare ? [] : loads,
      unloads: isBare ? [] : unloads,
    };
  });
  return { netlist, program: { top: "top", inputs, clocks, outputs, steps } };
}

/** The three stages with every artifact of a run, and a fault of each status. */
export function testedDesign(stages = THREE_STAGES) {
  const design = chainDesign(stages);
  const start = design.netlist.pinStart[1];
  const faults = {
    model: "stuck-at",
    sites: Int32Array.of(~0, start + 1, start + 4),
    status: Uint8Array.of(0, 0, 1, 2, 3, 4),
    faultClass: Int32Array.of(0, 1, 2, 3, 4, 5),
    firstPattern: Int32Array.of(0, 1, -1, -1, -1, -1),
  };
  const patterns = {
    launch: "none",
    inputs: [{ name: "d[0]" }, { name: "core/a" }],
    outputs: [],
    patterns: [{ inputs: values("10") }, { inputs: values("01") }],
  };
  return { ...design, faults, patterns, program: threeStageProgram() };
}

/** Puts the instances on a square grid with a pitch of 10 microns, in a snake. */
export function gridLayout({ instanceName }) {
  const side = Math.ceil(Math.sqrt(instanceName.length));
  const components = instanceName.map((_, instance) => {
    const [row, column] = [Math.floor(instance / side), instance % side];
    const [x, y] = [row % 2 ? side - column : column + 1, row + 1].map((place) => place * 10000);
    return {
      name: `placed_${instance}`,
      macro: "M",
      instance,
      status: "PLACED",
      orientation: "N",
      x,
      y,
    };
  });
  return {
    unitsPerMicron: 1000,
    divider: "|",
    busBrackets: "<>",
    die: { left: 0, bottom: 0, right: (side + 1) * 10000, top: (side + 1) * 10000 },
    rows: [],
    components,
    pins: [{ name: "pad_si", net: "si", port: "si", position: { x: 0, y: 0 }, clauses: "" }],
    nets: [],
    sections: [],
    componentOf: Int32Array.from(instanceName.keys()),
  };
}

/** Logic whose gates, net names, ports and aliases are strewn over a tree of scopes at random. */
export function randomDesign(seed) {
  const random = new Random(seed);
  const pick = (list) => list[random.below(list.length)];
  const editor = newEditor(`top${seed}`);
  const scopes = [0];
  for (let index = 0; index < 6; index++) {
    const scope = { parent: pick(scopes), instanceName: `u.${index}`, moduleName: `m${seed}` };
    scopes.push(editor.addScope(scope));
  }
  const nets = [0, 1, ...["a", "b[0]", "wire", "d"].map((name) => editor.addPort(name, "input"))];
  for (let index = 0; index < 25; index++) {
    const inputs = [pick(nets), pick(nets)];
    const name = pick([`n${index}`, `g${index}`, "same"]);
    nets.push(editor.addNet(name, pick(scopes), pick([undefined, undefined, index % 5])));
    const cell = gateCell(pick(["xor", "xnor", "nand", "or"]), 2);
    editor.addInstance(`g${index}`, cell, [...inputs, nets.at(-1)], pick(scopes));
  }
  for (let index = 0; index < 25; index++) {
    const scope = pick(scopes);
    const direction = pick(scope ? ["input", "output", undefined] : ["output", undefined]);
    const range = pick([undefined, { left: 2, right: 0 }, { left: 3, right: 5 }]);
    const bits = Array.from({ length: range ? 3 : 1 }, () => pick(nets));
    editor.addSignal({ scope, name: `s${index}`, direction, range, nets: bits });
  }
  nets.slice(-8).forEach((net, index) => editor.addPort(`y${index}`, "output", net));
  editor.addPort("moved", "output");
  editor.movePort("moved", undefined, pick(nets));
  return editor.finish();
}
