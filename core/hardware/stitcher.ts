import {
  cofactor,
  dataPathOf,
  outputPinsOf,
  scanStructureOf,
} from "../circuit/rules/scan-cells.js";
import type { ScanStructure } from "../circuit/rules/scan-cells.js";
import { DftError } from "../errors.js";
import { asLiteral, evaluate } from "../model/expression.js";
import { pinIndex } from "../model/library.js";
import { OPEN } from "../model/netlist.js";
import { domainOf, type ScanElement } from "../model/scan-plan.js";
import type { HardwareMaker } from "./hardware-maker.js";
import type { IdleMultiplexer } from "./idle-multiplexers.js";
import type { ScanCellSwapper } from "./swap-cells.js";

/** Leads a scan path through flip-flops, one after another. */
export class Stitcher {
  /** The flip-flop cells that got a separate multiplexer, and scan cells used without being marked. */
  readonly multiplexed = new Set<string>();
  readonly inferred = new Set<string>();
  private readonly outputPins = new Map<string, string[]>();

  /**
   * `scanEnable` is 1 during shift, and may be changed between chains. `isIdle` says whether a net
   * is at a level whenever the design is not shifting.
   */
  constructor(
    private readonly maker: HardwareMaker,
    public scanEnable: number,
    private readonly isIdle: (net: number, level: number) => boolean,
    private readonly swapper: ScanCellSwapper,
    private readonly multiplexerOf: (flipFlop: number) => IdleMultiplexer | undefined = () =>
      undefined,
  ) {}

  /** Returns the net at the end of the chain. */
  chain(elements: readonly ScanElement[], scanIn: number): number {
    return elements.reduce((net, element, position) => {
      const previous = elements[position - 1];
      if (element.free) return this.outputOf(element, 0);
      return this.through(element, previous ? this.lockup(previous, element, net) : net);
    }, scanIn);
  }

  /**
   * Leads the path through a flip-flop of one bit, with inverters where the cell needs them to store
   * the bit as it comes. Returns the net that shows that bit.
   */
  upright(element: ScanElement, from: number): number {
    const { maker } = this;
    const { instance } = element;
    const structure = this.scanPinsOf(instance);
    const cell = maker.editor.cellOf(instance);
    const [{ next, name }] = cell.states;
    const shifting = structure
      ? new Map([[structure.enablePin, structure.enableLevel]])
      : dataPathOf(cell)?.forced;
    const invertsIn = shifting && asLiteral(cofactor(next, shifting))?.inverted;
    const [outPin] = outputPinsOf(cell, 0);
    const showsBit = evaluate(cell.pins[pinIndex(cell, outPin)].function!, (each) => each === name);
    const entry = maker.atLevel(from, Number(!invertsIn), instance);
    const exit = this.through({ ...element, outPin }, entry, structure);
    return maker.atLevel(exit, Number(showsBit), instance);
  }

  /**
   * All clocks pulse together in shift, with unknown skew. Between two clocks on the same edge, a
   * latch holds the bit for half a cycle. From a leading to a trailing edge it takes a flip-flop.
   */
  lockup(
    from: ScanElement,
    to: Pick<ScanElement, "clock" | "tree" | "trailing">,
    net: number,
  ): number {
    const needed = from.trailing === to.trailing ? domainOf(from) !== domainOf(to) : to.trailing;
    if (!needed) return net;
    const { editor } = this.maker;
    const clock = asLiteral(editor.cellOf(from.instance).states[0].clock);
    if (!clock) {
      const message = `${from.name} has no single clock pin to drive a lockup latch.`;
      throw new DftError("no-lockup-clock", {
        message,
        hint: "Exclude it, or set `mixClocks` to false.",
      });
    }
    const kind = from.trailing === to.trailing ? "latch" : "flip-flop";
    const negative = kind === "latch" ? !clock.inverted : clock.inverted;
    return this.maker.store(
      { kind, negative },
      net,
      editor.netOf(from.instance, clock.name),
      from.instance,
      "lockup",
    );
  }

  private scanPinsOf(instance: number): ScanStructure | undefined {
    if (this.multiplexerOf(instance)) return undefined;
    return this.ownStructure(instance) ?? this.swapper.swap(instance);
  }

  private through(
    element: ScanElement,
    from: number,
    structure = this.scanPinsOf(element.instance),
  ): number {
    const { maker, scanEnable } = this;
    const { editor } = maker;
    const { instance } = element;
    let net = from;
    if (structure) {
      if (!structure.declared) this.inferred.add(editor.cellOf(instance).name);
      editor.connect(
        instance,
        structure.enablePin,
        maker.atLevel(scanEnable, structure.enableLevel, instance),
      );
      structure.links.forEach(({ state, inPin }, position) => {
        if (inPin !== undefined) editor.connect(instance, inPin, net);
        const following = structure.links[position + 1];
        if (!following || following.inPin !== undefined) net = this.outputOf(element, state);
      });
      return net;
    }
    const idle = this.multiplexerOf(instance);
    if (idle) {
      editor.connect(
        idle.instance,
        idle.enablePin,
        maker.atLevel(scanEnable, idle.enableLevel, instance),
      );
      editor.connect(idle.instance, idle.inPin, net);
      return this.outputOf(element, 0);
    }
    const path = dataPathOf(editor.cellOf(instance));
    if (!path) {
      const message = `${element.name} uses its scan pins in normal operation, and has no other way to load it.`;
      throw new DftError("cannot-scan", { message, hint: "Exclude it." });
    }
    this.multiplexed.add(editor.cellOf(instance).name);
    for (const [pin, level] of path.forced) maker.force(instance, pin, level, scanEnable);
    path.dataPins.forEach((pin, state) => {
      editor.connect(
        instance,
        pin,
        maker.multiplex(scanEnable, editor.netOf(instance, pin), net, instance),
      );
      net = this.outputOf(element, state);
    });
    return net;
  }

  /** The scan pins of a scan cell, if normal operation does not use them. */
  private ownStructure(instance: number): ScanStructure | undefined {
    const structure = scanStructureOf(this.maker.editor.cellOf(instance));
    const net = structure && this.maker.editor.netOf(instance, structure.enablePin);
    return structure && (net === OPEN || this.isIdle(net!, structure.enableLevel ^ 1))
      ? structure
      : undefined;
  }

  /** The net that shows a stored bit: the chainer's choice, or else one that exists already. */
  private outputOf({ instance, outPin }: ScanElement, state: number): number {
    const { editor } = this.maker;
    const cell = editor.cellOf(instance);
    const key = `${cell.name} ${state}`;
    if (!this.outputPins.has(key)) this.outputPins.set(key, outputPinsOf(cell, state));
    const pins = this.outputPins.get(key)!;
    const pin =
      pins.find((each) => each === outPin) ??
      pins.find((each) => editor.netOf(instance, each) !== OPEN) ??
      pins[0];
    if (editor.netOf(instance, pin) === OPEN) {
      editor.connect(
        instance,
        pin,
        editor.addNet(editor.uniqueName("test_scan"), editor.scopeOf(instance)),
      );
    }
    return editor.netOf(instance, pin);
  }
}
