import {
  cellOf,
  chainsOf,
  definePlugin,
  expandProgram,
  instanceCount,
  instancePath,
  pinPositionUm,
  portBits,
} from "scanloom";

const STATUSES = ["detected", "implied", "untestable", "blocked", "aborted"];
const letters = (values) => Array.from(values, (value) => "01XZ"[value]).join("");

/** An exporter that writes NAME.json. */
function exporter(name, needs, contentOf) {
  return definePlugin({
    name,
    kind: "exporter",
    summary: `Write ${needs.join(", ")}.`,
    needs: ["netlist", ...needs],
    writes: [`${name}.json`],
    async run(context) {
      const nameOf = (instance) => instancePath(context.get("netlist"), instance);
      await context.write(`${name}.json`, JSON.stringify(contentOf(context, nameOf)));
    },
  });
}

const namesOn = (architecture, nameOf) =>
  chainsOf(architecture).map(({ cells }) => cells.map(({ instance }) => nameOf(instance)));

export default [
  exporter("my-faults", ["faults"], (context, nameOf) => {
    const netlist = context.get("netlist");
    const { model, sites, status } = context.get("faults");
    const pins = [];
    for (let instance = 0; instance < instanceCount(netlist); instance++) {
      cellOf(netlist, instance).pins.forEach(({ name }, index) => {
        pins[netlist.pinStart[instance] + index] = [nameOf(instance), name];
      });
    }
    const rows = Array.from(status, (value, fault) => {
      const site = sites[fault >> 1];
      const place = site < 0 ? ["", portBits(netlist)[~site].reference] : pins[site];
      return [...place, fault & 1, STATUSES[value]].join(" ");
    });
    return { model, rows };
  }),
  exporter("my-patterns", ["patterns"], (context) => {
    const { launch, inputs, outputs, patterns } = context.get("patterns");
    const rows = patterns.map((pattern) => [letters(pattern.inputs), letters(pattern.outputs)]);
    return { launch, inputs, outputs, rows };
  }),
  exporter("my-program", ["program"], (context) => {
    const { top, inputs, clocks, outputs } = context.get("program");
    const cycles = Array.from(expandProgram(context.get("program")), (cycle) =>
      [cycle.inputs, cycle.pulses, cycle.expected].map(letters).join(" "),
    );
    return { top, inputs, clocks, outputs, cycles };
  }),
  exporter("my-chains", ["architecture"], (context, nameOf) => ({
    chains: namesOn(context.get("architecture"), nameOf),
    scanEnables: [...context.get("architecture").protocol.scanEnables],
  })),
  exporter("my-plan", ["selection", "scanPlan", "rules"], (context, nameOf) => ({
    selected: context.get("selection").elements.map(({ instance }) => nameOf(instance)),
    chains: context.get("scanPlan").chains.map((chain) => chain.map(({ name }) => name)),
    storage: context.get("rules").storage.map(({ instance }) => nameOf(instance)),
    clocks: context.get("rules").protocol.clocks,
  })),
  exporter("my-places", ["layout", "selection"], (context) => {
    const design = { netlist: context.get("netlist"), layout: context.get("layout") };
    const { elements } = context.get("selection");
    return elements.map(({ name, instance }) => ({ name, ...pinPositionUm(design, instance) }));
  }),
  exporter("my-access", ["scanAccess"], (context, nameOf) => {
    const { scanOnly, select, parity, broadcast } = context.get("scanAccess");
    return {
      scanOnly,
      select,
      parity: parity && { ...parity, instances: parity.instances.map(nameOf) },
      broadcast: broadcast && {
        ...broadcast,
        serial: namesOn(broadcast.serial, nameOf),
        register: broadcast.register.map(nameOf),
      },
    };
  }),
];
