/** An instance of the WebAssembly search, which `assembly` holds the source of, set up for one problem. */
import { fanoutOf } from "../circuit/circuit.js";
import { hasUnknowns, structureOf, targetCount } from "../circuit/faults/problem.js";
import type { TestProblem } from "../circuit/faults/problem.js";
import { DftError } from "../errors.js";
import { newKernel } from "../simulation/kernel.js";

export const ANSWERS = ["satisfied", "impossible", "undecided"] as const;
export type Answer = (typeof ANSWERS)[number];

/** The kernel counts conflicts and work in 32 bits. */
export function asCount(limit: number): number {
  return Math.min(limit, 2 ** 31 - 1);
}

type Address = number;
type Truth = 0 | 1;

/** `index.ts`, `packing.ts` and `cubes.ts` in `assembly` say what each does. */
interface Calls {
  readonly memory: WebAssembly.Memory;
  readonly literalOf: WebAssembly.Global;
  readonly witnessSize: WebAssembly.Global;
  allocate(bytes: number): Address;
  build(): void;
  restart(pattern: Address): void;
  readPattern(pattern: Address): void;
  keep(): void;
  revert(): void;
  give(literal: number): void;
  allOfGiven(): number;
  anyOfGiven(): number;
  solveGiven(conflictLimit: number): number;
  supportOfGiven(): Address;
  lockGiven(): void;
  isRuledOut(literal: number): Truth;
  isHeld(literal: number): Truth;
  start(pattern: Address, fixed: Address): Truth;
  lock(target: number): Truth;
  findExactly(target: number, conflictLimit: number): number;
  findAlone(target: number, conflictLimit: number): number;
  pack(targets: Address, kept: number, count: number, conflicts: number, wastedWork: number): void;
  keepDetected(targets: Address, count: number): number;
  neededFor(targets: Address, count: number): Address;
  startCube(pattern: Address): number;
  proposeTest(target: number, conflictLimit: number, isThorough: number): number;
  proposalItems(): Address;
  wastedWork(): number;
  acceptProposal(): void;
  estimateDifficulties(estimates: Address): void;
}

export class SearchKernel {
  readonly calls: Calls;
  private readonly inputCount: number;
  /** Room for a pattern and for a mark on each of its inputs. */
  private readonly patternRoom: Address;
  private listRoom = { address: 0, length: -1 };

  /** `checkTime` is called now and then during a long search, and may break it off for good by throwing. */
  constructor(problem: TestProblem, checkTime: () => void = () => {}) {
    const { circuit, inputs, targets } = problem;
    const exports = newKernel("search", { host: { checkTime } });
    this.calls = exports as unknown as Calls;
    this.inputCount = inputs.length;
    const { start, edges, edgeGate } = fanoutOf(circuit);
    const { onlyEdge, observed } = structureOf(problem);
    const fields = {
      gateCount: circuit.size,
      inputCount: inputs.length,
      targetCount: targetCount(problem),
      legalGate: problem.legal,
      hasUnknowns: Number(hasUnknowns(problem)),
      kinds: circuit.kind,
      faninStart: circuit.faninStart,
      fanin: circuit.fanin,
      fanoutStart: start,
      fanoutEdges: edges,
      edgeGate,
      onlyEdge,
      observed,
      inputGates: inputs,
      targetGate: targets.gate,
      targetSlot: targets.slot,
      targetStuck: targets.stuck,
      targetCondition: targets.condition,
    };
    try {
      for (const [name, field] of Object.entries(fields)) {
        (exports[name] as WebAssembly.Global).value =
          typeof field === "number"
            ? field
            : this.put(this.calls.allocate(field.byteLength), field);
      }
      this.patternRoom = this.calls.allocate(2 * inputs.length);
      this.calls.build();
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      throw new DftError("too-large", {
        message: `the search for tests cannot hold a circuit of ${circuit.size} gates in memory.`,
        hint: "Test the design block by block.",
        status: 1,
      });
    }
  }

  putPattern(pattern: Uint8Array): Address {
    return this.put(this.patternRoom, pattern.subarray(0, this.inputCount));
  }

  putMarks(marks: Uint8Array): Address {
    return this.put(this.patternRoom + this.inputCount, marks.subarray(0, this.inputCount));
  }

  /** Room for so many words, until the next call. */
  room(length: number): Address {
    if (length > this.listRoom.length)
      this.listRoom = { address: this.calls.allocate(8 * length), length: 2 * length };
    return this.listRoom.address;
  }

  putList(first: Int32Array, second?: Int32Array): Address {
    const address = this.put(this.room(first.length + (second?.length ?? 0)), first);
    if (second) this.put(address + first.byteLength, second);
    return address;
  }

  /** A copy of some of the kernel's memory. */
  read(address: Address, bytes: number): ArrayBuffer {
    return this.calls.memory.buffer.slice(address >>> 0, (address >>> 0) + bytes);
  }

  pattern(): Uint8Array {
    this.calls.readPattern(this.patternRoom);
    return new Uint8Array(this.read(this.patternRoom, this.inputCount));
  }

  private put(address: Address, { buffer, byteOffset, byteLength }: ArrayBufferView): Address {
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    new Uint8Array(this.calls.memory.buffer).set(bytes, address >>> 0);
    return address;
  }
}
