/** The clock gates that let scanned and unscanned flip-flops stand still in turn. */
import { logicAtIdle, logicModelOf } from "scanloom/sdk/circuit";
import { HardwareMaker, standInWarning, TestPorts } from "scanloom/sdk/hardware";
import { ONE, variablesOf, X } from "scanloom/sdk/netlist";
import type { Library, Netlist } from "scanloom/sdk/netlist";
import type { Architecture, PartialScan } from "scanloom/sdk/test";

export interface Holds {
  readonly netlist: Netlist;
  readonly architecture: Architecture;
  /** The number of scan flip-flops that can hold. */
  readonly holding: number;
  readonly warning?: string;
}

/** Whether unscanned flip-flops must keep their values through a shift. */
export function freezesInShift({ test, loadFrames }: PartialScan): boolean {
  return test === "sequential" || loadFrames.length > 1;
}

/**
 * The tester changes ports only between pulses, so a plain gate on each clock net cannot glitch.
 * It is shut at the net's idle level.
 */
export function insertHolds(
  original: Netlist,
  library: Library,
  architecture: Architecture,
  partial: PartialScan,
  holdName: string,
): Holds {
  const scanned = architecture.cells.filter(({ kind }) => kind !== "lockup");
  const waits = partial.test !== "sequential" && partial.depth > 0;
  const holding = scanned.filter(({ instance }) => waits && !partial.latency?.has(instance));
  const frozen = freezesInShift(partial) && scanned.length > 0 ? partial.running : [];
  const maker = new HardwareMaker(original, library);
  const ports = new TestPorts(original, maker, architecture.protocol);
  const logic = logicModelOf(original);
  const idle = logicAtIdle(logic, architecture.protocol).values;
  function stopWhile(control: number, instances: Iterable<number>): void {
    const gated = new Map<number, number>();
    for (const instance of instances) {
      const { states } = maker.editor.cellOf(instance);
      for (const pin of new Set(states.flatMap(({ clock }) => variablesOf(clock)))) {
        const net = maker.editor.netOf(instance, pin);
        const level = idle[logic.netGate[net]];
        if (level === X) continue;
        if (!gated.has(net)) {
          const shut = maker.atLevel(control, level, -1);
          gated.set(net, maker.gate(level === ONE ? "or" : "and", net, shut, instance));
        }
        maker.editor.connect(instance, pin, gated.get(net)!);
      }
    }
  }
  const scanHold = holding.length > 0 ? ports.input(holdName, "scanHold") : undefined;
  if (scanHold) stopWhile(ports.netOf(scanHold), new Set(holding.map(({ instance }) => instance)));
  if (frozen.length > 0) stopWhile(ports.scanEnable(""), frozen);
  const { protocol } = architecture;
  // HOLD registers keep their values through a shift, which the test of their holding needs.
  const keeping = [...partial.loadEnables].map(([port, level]) => [port, level ? 0 : 1] as const);
  const enablingVector = keeping.length > 0 ? new Map(keeping) : protocol.enablingVector;
  return {
    netlist: maker.editor.finish(),
    architecture: { ...architecture, protocol: { ...protocol, scanHold, enablingVector } },
    holding: holding.length,
    warning: standInWarning(maker),
  };
}
