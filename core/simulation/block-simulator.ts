import { fanoutOf, UNKNOWN } from "../circuit/circuit.js";
import { hasUnknowns, structureOf, targetEdge } from "../circuit/faults/problem.js";
import type { TestProblem } from "../circuit/faults/problem.js";
import { newKernel, PAGE_BYTES } from "./kernel.js";

const BLOCK_BYTES = 64;
export const BLOCK_WORDS = BLOCK_BYTES / 4;
/** Targets simulated in one call, which bounds the memory for their results. */
const BATCH = 8192;
/** How many gates of fanout-free regions are remembered at a time: a power of two. */
const MOST_REACH_PLACES = 4096;

type Transpose = (
  rows: number,
  stride: number,
  gates: number,
  count: number,
  group: number,
) => void;

interface Kernel {
  readonly memory: WebAssembly.Memory;
  simulateGood(size: number): void;
  detect(list: number, count: number, found: number): number;
  readonly pack: Transpose;
  readonly unpack: Transpose;
}

/**
 * Told of a detected target. Bit `p` of the words from `masks[offset]` on is set when pattern `p`
 * of the block detects it.
 */
export type DetectionVisitor = (target: number, masks: Int32Array, offset: number) => void;

/** Simulates one block of patterns at a time in the WebAssembly kernel. */
export class BlockSimulator {
  /** The most patterns in a block. */
  readonly width: number;
  private readonly kernel: Kernel;
  private readonly address: Record<string, number> = {};
  private readonly bytes: Uint8Array;
  private readonly words: Int32Array;
  private readonly stride: number;
  private loaded = 0;

  /** `ternary` must be set if patterns are to hold X. */
  constructor(
    private readonly problem: TestProblem,
    ternary = hasUnknowns(problem),
  ) {
    const { circuit, targets, inputs, outputs } = problem;
    const { size } = circuit;
    const fanout = fanoutOf(circuit);
    const { observed, onlyEdge, stem } = structureOf(problem);
    this.width = ternary ? BLOCK_BYTES * 4 : BLOCK_BYTES * 8;
    this.stride = (Math.max(inputs.length, outputs.length) + 8) & ~7;
    const reachPlaces = Math.min(MOST_REACH_PLACES, 2 ** (32 - Math.clz32(size)));
    // An array to copy in, or a number of bytes to reserve.
    const regions: Record<string, Uint8Array | Int32Array | number> = {
      kinds: circuit.kind,
      faninStart: circuit.faninStart,
      fanin: circuit.fanin,
      fanoutStart: fanout.start,
      fanoutGates: fanout.edges.map((edge) => fanout.edgeGate[edge]),
      edgeGate: fanout.edgeGate,
      onlyEdge,
      stems: stem,
      observed,
      targetGate: targets.gate,
      targetEdge: targets.gate.map((_, target) => targetEdge(problem, target)),
      targetStuck: targets.stuck,
      targetCondition: targets.condition,
      inputs,
      outputs,
      values: size * BLOCK_BYTES,
      reach: reachPlaces * BLOCK_BYTES,
      reachOwner: reachPlaces * 4,
      stack: size * 4,
      savedValues: size * BLOCK_BYTES,
      queueWords: (size >> 3) + 8,
      queueSummary: (size >> 9) + 8,
      masks: 4 * BLOCK_BYTES,
      list: BATCH * 4,
      found: BATCH * BLOCK_BYTES,
      rows: 8 * this.stride,
    };
    let end = BLOCK_BYTES;
    for (const [name, region] of Object.entries(regions)) {
      this.address[name] = end;
      const length = typeof region === "number" ? region : region.byteLength;
      end += Math.ceil(length / BLOCK_BYTES) * BLOCK_BYTES;
    }

    const exports = newKernel();
    this.kernel = exports as unknown as Kernel;
    this.kernel.memory.grow(Math.ceil(end / PAGE_BYTES));
    this.bytes = new Uint8Array(this.kernel.memory.buffer);
    this.words = new Int32Array(this.kernel.memory.buffer);
    const settings = { ...this.address, ternary: Number(ternary), reachMask: reachPlaces - 1 };
    for (const [name, value] of Object.entries(settings)) {
      if (name in exports) (exports[name] as WebAssembly.Global).value = value;
      const region = regions[name];
      if (typeof region !== "object") continue;
      this.bytes.set(new Uint8Array(region.buffer, region.byteOffset, region.byteLength), value);
    }
    for (let gate = 0; gate < size; gate++) {
      const possiblyOne = this.address.values + (gate + 0.5) * BLOCK_BYTES;
      if (circuit.kind[gate] === UNKNOWN)
        this.bytes.fill(0xff, possiblyOne, possiblyOne + BLOCK_BYTES / 2);
    }
  }

  /** Simulates up to `width` patterns without faults. One that is not legal detects nothing. */
  load(patterns: readonly Uint8Array[]): void {
    const { address, stride, problem, words } = this;
    this.loaded = patterns.length;
    for (let first = 0; first < patterns.length; first += 8) {
      for (let row = 0; row < 8 && first + row < patterns.length; row++) {
        this.bytes.set(patterns[first + row], address.rows + row * stride);
      }
      this.kernel.pack(address.rows, stride, address.inputs, problem.inputs.length, first / 8);
    }
    this.kernel.simulateGood(problem.circuit.size);
    for (let word = 0; word < BLOCK_WORDS; word++) {
      const half = word % (this.width / 32);
      const used = Math.min(32, Math.max(0, patterns.length - 32 * half));
      const legal =
        problem.legal < 0 ? -1 : words[address.values / 4 + problem.legal * BLOCK_WORDS + half];
      words[address.masks / 4 + word] = (used === 32 ? -1 : (1 << used) - 1) & legal;
    }
  }

  isLegal(pattern: number): boolean {
    return ((this.words[this.address.masks / 4 + (pattern >> 5)] >> pattern) & 1) === 1;
  }

  /** The fault-free response to each loaded pattern. */
  responses(): Uint8Array[] {
    const { address, stride } = this;
    const count = this.problem.outputs.length;
    const all = new Uint8Array(this.loaded * count);
    return Array.from({ length: this.loaded }, (_, pattern) => {
      if (pattern % 8 === 0)
        this.kernel.unpack(address.rows, stride, address.outputs, count, pattern / 8);
      const row = address.rows + (pattern % 8) * stride;
      all.set(this.bytes.subarray(row, row + count), pattern * count);
      return all.subarray(pattern * count, (pattern + 1) * count);
    });
  }

  /** Fastest when the targets are in ascending order, which keeps those of a stem together. */
  detect(targets: Int32Array, visit: DetectionVisitor): void {
    const { list, found } = this.address;
    for (let first = 0; first < targets.length; first += BATCH) {
      const batch = targets.subarray(first, first + BATCH);
      this.words.set(batch, list / 4);
      const count = this.kernel.detect(list, batch.length, found);
      for (let index = 0; index < count; index++) {
        visit(this.words[list / 4 + index], this.words, found / 4 + index * BLOCK_WORDS);
      }
    }
  }
}
