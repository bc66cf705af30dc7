/** An edit of the design: flip-flops that observe the nets which random patterns see least. */
import { INVERTED, logicModelOf, OR, XOR, type Circuit } from "scanloom/sdk/circuit";
import { HardwareMaker } from "scanloom/sdk/hardware";
import { portOf } from "scanloom/sdk/netlist";
import { definePlugin, DftError, optionsOf } from "scanloom/sdk/plugin";

const inputsOf = ({ fanin, faninStart }: Circuit, gate: number): number[] => [
  ...fanin.subarray(faninStart[gate], faninStart[gate + 1]),
];

/** The chance that an input, which is 1 with the chance `one`, lets the gate's other inputs through. */
const passes = (kind: number, one: number): number =>
  kind >= XOR ? 1 : kind >= OR ? 1 - one : one;

/** By gate: the chance that it is 1, were its inputs independent. Gates come after their inputs. */
function chancesOfOne(circuit: Circuit): Float64Array {
  const ones = new Float64Array(circuit.size).fill(0.5);
  circuit.kind.forEach((kind, gate) => {
    if (kind >= XOR) return;
    const allPass = inputsOf(circuit, gate).reduce(
      (all, input) => all * passes(kind, ones[input]),
      1,
    );
    ones[gate] = kind >= OR === Boolean(kind & INVERTED) ? allPass : 1 - allPass;
  });
  return ones;
}

/** By gate: the chance that a wrong value on it reaches one of the observed gates. */
function chancesToBeSeen(
  circuit: Circuit,
  ones: Float64Array,
  observed: readonly number[],
): Float64Array {
  const seen = new Float64Array(circuit.size);
  for (const gate of observed) seen[gate] = 1;
  for (let gate = circuit.size - 1; gate >= 0; gate--) {
    const inputs = inputsOf(circuit, gate);
    inputs.forEach((input, slot) => {
      const others = inputs.toSpliced(slot, 1);
      const through = others.reduce(
        (all, other) => all * passes(circuit.kind[gate], ones[other]),
        seen[gate],
      );
      seen[input] = Math.max(seen[input], through);
    });
  }
  return seen;
}

export default definePlugin({
  name: "insert-test-points",
  kind: "inserter",
  summary: "Add flip-flops that observe the nets which are hardest to see.",
  options: optionsOf({ points: { type: "integer", minimum: 0, default: 8 } }),
  needs: ["netlist", "library", "rules"],
  // The rule check is now stale, so it runs again, and the selector finds the new flip-flops.
  provides: ["netlist"],

  run(context, { points }) {
    const netlist = context.get("netlist");
    const [clock] = context.get("rules").protocol.clocks;
    if (!clock) throw new DftError("no-clock", { message: "test points need a clock." });

    const { circuit, netGate, bits, ports } = logicModelOf(netlist);
    const ones = chancesOfOne(circuit);
    const observed = [...bits.map(({ next }) => next), ...ports.map(({ output }) => output)];
    const maker = new HardwareMaker(netlist, context.get("library"));
    const shape = { kind: "flip-flop", negative: clock.idle === 1 } as const;

    let added = 0;
    for (; added < points; added++) {
      const seen = chancesToBeSeen(circuit, ones, observed);
      // A net that is never seen is a clock or is unused.
      const chanceOf = (net: number): number => seen[netGate[net]] || 1;
      const net = [...netGate.keys()].reduce((worst, each) =>
        chanceOf(each) < chanceOf(worst) ? each : worst,
      );
      if (chanceOf(net) === 1) break;
      maker.store(shape, net, portOf(netlist, clock.port).net, -1, "point");
      observed.push(netGate[net]);
    }
    context.metrics({ testPoints: added });
    return { netlist: maker.editor.finish() };
  },
});
