/**
 * The test registers. With `d` its data and `p` the stage before it, a bit loads `d`, generates or
 * shifts with `p`, and compresses with `d ^ p`.
 */
import { NET_ONE, NET_ZERO, OPEN } from "scanloom/sdk/netlist";
import { isAdded, registerAt, type FlipFlop } from "../model/data-path.js";
import { roleOf } from "../model/roles.js";
import { CLEAR, GENERATE } from "../model/self-test.js";
import type { Generator, RegisterBit, TestGroup } from "../model/self-test.js";
import type { BySegment } from "./controller.js";
import { accessTo } from "./isolate.js";
import { Routes, segmentsOfGroup, type Workshop } from "./routes.js";

/** A row of flip-flops: a register, or the compressing half of a CBILBO. */
class Bank {
  /** Whether it takes its data, and whether it takes the stages before. */
  readonly takesData: BySegment = new Map();
  readonly takesPrevious: BySegment = new Map();
  readonly previous: readonly BySegment[];
  compresses = false;

  constructor(readonly outputs: readonly number[]) {
    this.previous = outputs.map(() => new Map());
  }

  setMode(segment: number, takesData: number, takesPrevious: number): void {
    this.takesData.set(segment, takesData);
    this.takesPrevious.set(segment, takesPrevious);
  }
}

export class Registers {
  /** By group: the nets of its signature. */
  readonly signatures: number[][] = [];
  /** The last stage of the signatures that are unloaded in each segment. */
  readonly unloaded: BySegment = new Map();
  private readonly banks = new Map<number, Bank>();
  private readonly shadows = new Map<number, Bank>();

  constructor(private readonly shop: Workshop) {
    const { plan } = shop;
    const routes = new Routes(shop, (cell) => this.bankOf(cell).outputs);
    // Generators come first: a bit's first wiring is the one that initialises it.
    for (const group of plan.groups)
      for (const generator of group.generators) this.wireGenerator(generator, group);
    for (const group of plan.groups) this.wireAnalysers(group);
    for (const [cell, functions] of plan.functions)
      this.setRestingModes(cell, (functions & GENERATE) !== 0);
    for (const group of plan.groups) {
      const paths = group.tests.flatMap(({ embedding }) => embedding.paths);
      const passed = paths.flatMap((path) => path.registers);
      for (const cell of passed.filter((each) => plan.functions.has(each)))
        for (const segment of segmentsOfGroup(group))
          this.bankOf(cell).setMode(segment, NET_ONE, NET_ZERO);
    }
    for (const [cell, functions] of plan.functions) if (functions & CLEAR) this.clear(cell);
    for (const cell of plan.functions.keys()) this.build(cell, routes);
  }

  private outputOf(flipFlop: FlipFlop): number {
    const { gates, plan } = this.shop;
    const { editor } = gates;
    const { instance } = flipFlop;
    const [{ name, inverted }] = accessTo(plan.dataPath, flipFlop).outputs;
    if (editor.netOf(instance, name) === OPEN) {
      const net = editor.addNet(editor.uniqueName("test_state"), editor.scopeOf(instance));
      editor.connect(instance, name, net);
    }
    return gates.atLevel(editor.netOf(instance, name), !inverted);
  }

  /** With `compressing`, the bank in which the register compresses. */
  private bankOf(cell: number, compressing = false): Bank {
    const { plan, gates } = this.shop;
    const isShadow = compressing && roleOf(plan.functions.get(cell)) === "cbilbo";
    const banks = isShadow ? this.shadows : this.banks;
    if (banks.has(cell)) return banks.get(cell)!;
    const register = registerAt(plan.dataPath, cell);
    const name = isShadow ? "shadow" : "register";
    const outputs =
      isShadow || isAdded(register)
        ? Array.from({ length: register.width }, () => gates.flipFlop(name))
        : register.flipFlops.map((flipFlop) => this.outputOf(flipFlop));
    banks.set(cell, new Bank(outputs));
    return banks.get(cell)!;
  }

  private wireGenerator(
    { polynomial, stages, seedTaps, latency }: Generator,
    group: TestGroup,
  ): void {
    const { gates, controller, plan } = this.shop;
    const segments = segmentsOfGroup(group);
    const initialises = plan.segments[0].purpose === "initialise";
    const netOf = ({ cell, bit }: RegisterBit): number => this.bankOf(cell).outputs[bit];
    const nets = stages.map(([first]) => (first ? netOf(first) : gates.flipFlop("stage")));
    const starts = controller.pick(
      new Map(segments.map((segment, at) => [segment, at === 0 ? NET_ONE : NET_ZERO])),
    );
    const seeds = gates.or(
      gates.and(controller.seeding, starts),
      initialises ? controller.segments[0] : NET_ZERO,
    );
    let carry = polynomial
      ? NET_ZERO
      : controller.cycling(Array.from({ length: latency }, (_, slot) => Number(slot === 0)));
    function sourceOf(stage: number): number {
      if (!polynomial) {
        if (stage > 0) carry = gates.and(carry, nets[stage - 1]);
        return gates.and(gates.not(seeds), gates.xor(nets[stage], carry));
      }
      if (stage > 0) return nets[stage - 1];
      const feedback = gates.feedback(polynomial, nets);
      return gates.choose(seeds, feedback, controller.counterParity(seedTaps));
    }
    stages.forEach((holders, stage) => {
      const source = sourceOf(stage);
      if (holders.length === 0) gates.load(nets[stage], source);
      for (const { cell, bit } of holders) {
        const bank = this.bankOf(cell);
        // Its own neighbour holds the same value, and needs no multiplexer between wirings.
        const net = polynomial && stage > 0 && bit > 0 ? bank.outputs[bit - 1] : source;
        if (initialises && !bank.previous[bit].has(0)) bank.previous[bit].set(0, net);
        for (const segment of segments) {
          bank.previous[bit].set(segment, net);
          bank.setMode(segment, NET_ZERO, NET_ONE);
        }
      }
    });
  }

  private wireAnalysers(group: TestGroup): void {
    const { gates, controller, plan } = this.shop;
    const { firstSegment, lastSegment } = group;
    const segments = segmentsOfGroup(group);
    const shifting = new Set(group.shifting);
    const netsOf = (stages: readonly RegisterBit[]): number[] =>
      stages.map(({ cell, bit }) => this.bankOf(cell, true).outputs[bit]);
    for (const { polynomial, stages, stirred } of group.analysers) {
      const nets = netsOf(stages);
      const stir = stirred ? controller.counter[0] : NET_ZERO;
      const feedback = gates.xor(gates.feedback(polynomial, nets), stir);
      const shiftedIn = this.unloaded.get(lastSegment) ?? feedback;
      const chained = gates.choose(controller.unloading, feedback, shiftedIn);
      if (plan.unloadClocks > 0) this.unloaded.set(lastSegment, nets.at(-1)!);
      stages.forEach(({ cell, bit }, stage) => {
        const bank = this.bankOf(cell, true);
        bank.compresses ||= !shifting.has(cell);
        for (const segment of segments) {
          const entering = segment === lastSegment ? chained : feedback;
          bank.previous[bit].set(segment, nets[stage - 1] ?? entering);
          // Until the flush ends it only loads, which gives it a known start.
          const takesPrevious = segment === firstSegment ? controller.compressing : NET_ONE;
          const takesData = segment === lastSegment ? gates.not(controller.unloading) : NET_ONE;
          if (roleOf(plan.functions.get(cell)) === "tpg") bank.setMode(segment, NET_ZERO, NET_ONE);
          else bank.setMode(segment, shifting.has(cell) ? NET_ZERO : takesData, takesPrevious);
        }
      });
    }
    this.signatures.push(group.analysers.flatMap(({ stages }) => netsOf(stages)));
  }

  private setRestingModes(cell: number, generates: boolean): void {
    const { segments } = this.shop.plan;
    const own = this.bankOf(cell);
    for (const bank of new Set([own, this.bankOf(cell, true)])) {
      const seeds = Number(generates && bank === own);
      const last = segments.length - 1;
      if (segments[0].purpose === "initialise") bank.setMode(0, seeds ^ 1, seeds);
      if (segments[last].purpose === "sweep" && !bank.takesData.has(last))
        bank.setMode(last, NET_ONE, NET_ZERO);
    }
  }

  /** With neither its data nor the stages before, an analyser loads zeros. */
  private clear(cell: number): void {
    const { plan, gates, controller } = this.shop;
    const bank = this.bankOf(cell);
    const takes = plan.segments[0].purpose === "initialise" ? NET_ZERO : controller.compressing;
    bank.setMode(0, gates.and(bank.takesData.get(0)!, takes), takes);
  }

  /** `isAdded` flip-flops have no work outside test mode. */
  private nextOf(bank: Bank, isAddedBank: boolean): (bit: number, data: number) => number {
    const { gates, controller } = this.shop;
    const testMode = isAddedBank ? NET_ONE : this.shop.testMode;
    const takesPrevious = gates.and(testMode, controller.pick(bank.takesPrevious));
    const takesData = bank.compresses
      ? gates.choose(testMode, NET_ONE, controller.pick(bank.takesData))
      : NET_ONE;
    return (bit, data) => {
      const previous = controller.pick(bank.previous[bit]);
      if (!bank.compresses) return gates.choose(takesPrevious, data, previous);
      return gates.xor(gates.and(data, takesData), gates.and(previous, takesPrevious));
    };
  }

  private build(cell: number, routes: Routes): void {
    const { gates, plan } = this.shop;
    const { editor } = gates;
    const { flipFlops, inputs, width } = registerAt(plan.dataPath, cell);
    const given = Array.from({ length: width }, (_, bit) => {
      const flipFlop = flipFlops[bit];
      const net = flipFlop
        ? editor.netOf(flipFlop.instance, flipFlop.dataPin)
        : (inputs[bit] ?? OPEN);
      return net === OPEN ? NET_ZERO : gates.atLevel(net, !flipFlop?.inverts);
    });
    const data = routes.dataOf(cell, given);
    for (const bank of [this.banks.get(cell)!, this.shadows.get(cell) ?? []].flat()) {
      const isOwn = flipFlops.length > 0 && bank === this.banks.get(cell);
      const nextAt = this.nextOf(bank, !isOwn);
      bank.outputs.forEach((output, bit) => {
        const { instance = -1, dataPin, inverts } = flipFlops[bit] ?? {};
        gates.near = instance;
        const next = nextAt(bit, data[bit]);
        if (isOwn) editor.connect(instance, dataPin, gates.atLevel(next, !inverts));
        else gates.load(output, next);
      });
      gates.near = -1;
    }
  }
}
