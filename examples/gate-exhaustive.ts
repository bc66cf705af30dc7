/** A fault model: for each combination on a gate's inputs, a fault that inverts its output. */
import { cellOf, evaluate, variablesOf, type Bit } from "scanloom/sdk/netlist";
import { defineFaultModel, describeSite, type Effect } from "scanloom/sdk/test";

/** A gate with more inputs is left out: its faults would outnumber all others. */
const MAXIMUM_INPUTS = 6;

export default defineFaultModel({
  name: "gate-exhaustive",
  summary: "Test every gate with every combination of its inputs.",

  faults(netlist, site) {
    const { instance } = describeSite(netlist, site);
    if (instance < 0) return [];
    const { pins, states } = cellOf(netlist, instance);
    const firstPin = netlist.pinStart[instance];
    const output = pins[site - firstPin].function;
    const inputs = output ? variablesOf(output) : [];
    if (!output || states.length > 0 || inputs.length > MAXIMUM_INPUTS) return [];

    return Array.from({ length: 2 ** inputs.length }, (_, row): Effect => {
      const valueOf = (name: string): Bit => ((row >> inputs.indexOf(name)) & 1 ? 1 : 0);
      return {
        value: evaluate(output, (name) => valueOf(name) === 1) ? 0 : 1,
        when: inputs.map((name) => ({
          site: firstPin + pins.findIndex((pin) => pin.name === name),
          value: valueOf(name),
        })),
        label: inputs.map((name) => `${name}=${valueOf(name)}`).join(" "),
      };
    });
  },
});
