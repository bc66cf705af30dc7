import { matchCell } from "../../circuit/rules/match-cells.js";
import { sumOf } from "../../math/sums.js";
import { gateCell } from "../../model/builtin-cells.js";
import { drives, pinIndex, type Cell, type Library } from "../../model/library.js";
import type { InstancePin } from "../../model/scan-plan.js";
import type { HardwareMaker } from "../hardware-maker.js";

/** The wire to a pin loads its driver about as much again, and a driver at its limit is slow. */
const LOAD_MARGIN = 3;

function isBuffer(cell: Cell): boolean {
  return matchCell(gateCell("buf", 1), ["Y"], cell) !== undefined;
}

/** Whether a library has any, even one that may not be used. */
export function hasBuffer({ cells }: Library): boolean {
  return [...cells.values()].some(isBuffer);
}

/** Adds buffers of a strength that suits their load. */
export class Buffers {
  private readonly cells: Cell[];

  constructor(readonly maker: HardwareMaker) {
    const buffers = maker.cells.filter(isBuffer);
    // One with more pins than the smallest has a supply of its own.
    this.cells = buffers.filter(({ pins }) => pins.length <= buffers[0].pins.length);
  }

  /** Puts a buffer in `scope` between a net and some of its sinks. Returns its own input, and its output. */
  insert(
    net: number,
    sinks: readonly InstancePin[],
    scope: number,
  ): { input: InstancePin; output: number } {
    const { maker } = this;
    const { editor } = maker;
    const loadPf = sumOf(sinks, ({ instance, pin }) => {
      const cell = editor.cellOf(instance);
      return cell.pins[pinIndex(cell, pin)].capacitancePf ?? 0;
    });
    const strengthOf = (cell: Cell): number => cell.pins.find(drives)!.maxLoadPf ?? Infinity;
    const cell =
      this.cells.find((each) => strengthOf(each) >= LOAD_MARGIN * loadPf) ??
      this.cells.toSorted((a, b) => strengthOf(b) - strengthOf(a))[0];
    const near = sinks[0]?.instance ?? -1;
    const first = editor.instanceCount;
    const inputOf = ({ pins }: Cell): string =>
      pins.find(({ direction }) => direction === "input")!.name;
    const output = cell
      ? maker.place(cell, new Map([[inputOf(cell), net]]), "buffer", near, scope)
      : maker.buffer(net, near);
    for (const { instance, pin } of sinks) editor.connect(instance, pin, output);
    // Where other cells stand in for the buffer, any of them may be the one that takes the net.
    for (let instance = first; ; instance++) {
      const pin = editor
        .cellOf(instance)
        .pins.find(({ name }) => editor.netOf(instance, name) === net);
      if (pin) return { input: { instance, pin: pin.name }, output };
    }
  }
}
