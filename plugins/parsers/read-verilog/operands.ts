/** The wires of a module and the references to them, which may come before the declarations. */
import { IntList } from "scanloom/sdk/math";
import { NameTable, SCALAR } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import { MAXIMUM_BUS_BITS, widthOf, type BusRange } from "../source.js";
import { Flaw, type Lexer } from "./lexer.js";
import { FIRST_WIRE_BIT, MAXIMUM_ITEMS, UNKNOWN_BIT, type Operands, type Wire } from "./module.js";

const MAXIMUM_NESTING = 64;
const MAXIMUM_INDEX = 2 ** 30;
const UNSIZED_BITS = 32;
/** A term is a wire's index with a left and a right bit, or `CONSTANT` with a value and a count. */
const CONSTANT = -1;
const TERM_SIZE = 3;
const DIGIT_BITS: Record<string, number> = { b: 1, o: 3, h: 4 };

function tooLarge(what: string, limit: number, offset: number): Flaw {
  const message = `${what} exceeds the limit of ${limit} bits.`;
  return new Flaw(message, offset, "unsupported-verilog", "Check its range.");
}

/** The digits of a literal in binary, with `x` for every unknown bit. */
function binaryDigits(base: string, digits: string): string | undefined {
  if (base === "d") {
    if (/^[xz?]$/.test(digits)) return "x";
    return /^\d+$/.test(digits) ? BigInt(digits).toString(2) : undefined;
  }
  const size = DIGIT_BITS[base];
  const binary = [...digits].map((digit) =>
    "xz?".includes(digit) ? "x".repeat(size) : parseInt(digit, 16).toString(2).padStart(size, "0"),
  );
  return digits && binary.every((bits) => bits.length === size) ? binary.join("") : undefined;
}

export class OperandReader {
  readonly wires: Wire[] = [];
  /** Something is signed, so that a narrow operand may need its sign extended. */
  hasSigns = false;
  private readonly byName = new NameTable();
  private readonly terms = new IntList();
  private readonly termStart = new IntList();
  private readonly offsets = new IntList();
  private readonly port: string[] = [];
  private readonly braced = new Set<number>();

  constructor(private readonly lexer: Lexer) {}

  get count(): number {
    return this.port.length;
  }

  wire(name: string): Wire {
    const index = this.byName.get(name);
    let wire = index === undefined ? undefined : this.wires[index];
    if (!wire) {
      wire = {
        name,
        index: this.wires.length,
        declared: false,
        signed: false,
        range: undefined,
        direction: undefined,
        supply: undefined,
        firstBit: 0,
      };
      this.byName.set(name, wire.index);
      this.wires.push(wire);
    }
    return wire;
  }

  /** Starts an operand with no bits, and returns its number. */
  begin(port = ""): number {
    this.termStart.push(this.terms.length);
    this.offsets.push(this.lexer.start);
    return this.port.push(port) - 1;
  }

  addWire(wire: Wire): void {
    this.addTerm(wire.index, SCALAR, SCALAR);
  }

  /** The wires that an operand mentions. */
  wiresOf(operand: number): Wire[] {
    const wires: Wire[] = [];
    for (let at = this.termStart.items[operand]; at < this.termEnd(operand); at += TERM_SIZE) {
      if (this.terms.items[at] !== CONSTANT) wires.push(this.wires[this.terms.items[at]]);
    }
    return wires;
  }

  /** Reads a name, a slice, a number, a concatenation or a replication into the current operand. */
  read(depth = 0): void {
    const { lexer } = this;
    if (lexer.isName()) {
      const { index } = this.wire(lexer.name());
      const slice = this.readRange();
      return this.addTerm(index, slice?.left ?? SCALAR, slice?.right ?? SCALAR);
    }
    if (lexer.kind === "number") {
      const { text, start } = lexer;
      lexer.advance();
      if (depth > 0 && lexer.is("{")) return this.readReplication(text, start, depth);
      return this.addLiteral(text, start);
    }
    if (depth > MAXIMUM_NESTING)
      throw new Flaw(`braces nest more than ${MAXIMUM_NESTING} deep.`, lexer.start);
    if (!lexer.accept("{")) throw lexer.unexpected("a net");
    if (this.hasSigns) this.braced.add(this.count - 1);
    do this.read(depth + 1);
    while (lexer.accept(","));
    lexer.expect("}");
  }

  /** Reads `[3:0]` or `[3]`, if one is there. */
  readRange(): BusRange | undefined {
    const { lexer } = this;
    if (!lexer.accept("[")) return undefined;
    const left = this.readIndex();
    const range = { left, right: lexer.accept(":") ? this.readIndex() : left };
    if (widthOf(range) > MAXIMUM_BUS_BITS) throw tooLarge("a bus", MAXIMUM_BUS_BITS, lexer.start);
    lexer.expect("]");
    return range;
  }

  /** Numbers the bits of the wires in the given order, and returns how many bits there are. */
  numberBits(wires: readonly Wire[]): number {
    let count = FIRST_WIRE_BIT;
    for (const wire of wires) {
      wire.firstBit = count;
      count += widthOf(wire.range);
    }
    if (count > MAXIMUM_ITEMS) throw tooLarge("the module", MAXIMUM_ITEMS, this.lexer.start);
    return count;
  }

  width(operand: number): number {
    let width = 0;
    const { items } = this.terms;
    for (let at = this.termStart.items[operand]; at < this.termEnd(operand); at += TERM_SIZE) {
      if (items[at] === CONSTANT) width += items[at + 2];
      else if (items[at + 1] === SCALAR) width += widthOf(this.wires[items[at]].range);
      else width += Math.abs(items[at + 1] - items[at + 2]) + 1;
    }
    return width;
  }

  /** Turns every operand into bits, once `numberBits` has run. */
  resolve(): Operands {
    const start = new Int32Array(this.count + 1);
    for (let operand = 0; operand < this.count; operand++) {
      const end = start[operand] + this.width(operand);
      if (end > MAXIMUM_ITEMS * 4)
        throw tooLarge("the wiring", MAXIMUM_ITEMS * 4, this.offsets.items[operand]);
      start[operand + 1] = end;
    }
    const bits = new Int32Array(start[this.count]);
    const { items } = this.terms;
    for (let operand = 0, next = 0; operand < this.count; operand++) {
      for (let at = this.termStart.items[operand]; at < this.termEnd(operand); at += TERM_SIZE) {
        const left = items[at + 1];
        const right = items[at + 2];
        if (items[at] === CONSTANT) {
          bits.fill(left, next, (next += right));
          continue;
        }
        const wire = this.wires[items[at]];
        const from = left === SCALAR ? 0 : this.position(wire, left, operand);
        const to = left === SCALAR ? widthOf(wire.range) - 1 : this.position(wire, right, operand);
        if (from > to) {
          const message = `the slice [${left}:${right}] of ${quoted(wire.name)} runs against its range.`;
          throw new Flaw(message, this.offsets.items[operand]);
        }
        for (let position = from; position <= to; position++)
          bits[next++] = wire.firstBit + position;
      }
    }
    const signed = this.hasSigns ? [...this.port.keys()].filter((each) => this.isSigned(each)) : [];
    return { start, bits, port: this.port, signed: new Set(signed) };
  }

  /** A slice or a concatenation has no sign. */
  private isSigned(operand: number): boolean {
    const at = this.termStart.items[operand];
    const [wire, left] = this.terms.items.subarray(at, at + TERM_SIZE);
    const isWhole =
      this.termEnd(operand) === at + TERM_SIZE && wire !== CONSTANT && left === SCALAR;
    return isWhole && this.wires[wire].signed && !this.braced.has(operand);
  }

  private position({ name, range }: Wire, bit: number, operand: number): number {
    const position = range && (range.left >= range.right ? range.left - bit : bit - range.left);
    if (position !== undefined && position >= 0 && position < widthOf(range)) return position;
    const why = range
      ? `its range is [${range.left}:${range.right}]`
      : "it is not declared as a bus";
    throw new Flaw(`${quoted(name)} has no bit ${bit}: ${why}.`, this.offsets.items[operand]);
  }

  private termEnd(operand: number): number {
    return operand + 1 < this.count ? this.termStart.items[operand + 1] : this.terms.length;
  }

  private addTerm(first: number, second: number, third: number): void {
    this.terms.push(first);
    this.terms.push(second);
    this.terms.push(third);
  }

  private readIndex(): number {
    const { lexer } = this;
    const sign = lexer.accept("-") ? -1 : 1;
    const value = lexer.kind === "number" ? Number(lexer.text) : NaN;
    if (!Number.isInteger(value)) {
      if (!lexer.isName() && lexer.kind !== "number") throw lexer.unexpected("an index");
      throw new Flaw("an index is not a plain number.", lexer.start, "behaviour");
    }
    if (value > MAXIMUM_INDEX) throw tooLarge("a bus", MAXIMUM_BUS_BITS, lexer.start);
    lexer.advance();
    return sign * value || 0;
  }

  private readReplication(written: string, offset: number, depth: number): void {
    const count = Number(written.replace(/^\d*'s?d/, ""));
    if (!Number.isInteger(count))
      throw new Flaw("a count is not a plain number.", offset, "behaviour");
    const start = this.terms.length;
    this.read(depth + 1);
    const once = this.terms.items.slice(start, this.terms.length);
    if (
      count * Math.max(once.length, 1) > MAXIMUM_BUS_BITS * TERM_SIZE ||
      start > MAXIMUM_ITEMS * 8
    ) {
      throw tooLarge("a replication", MAXIMUM_BUS_BITS, offset);
    }
    this.terms.length = start;
    for (let copy = 0; copy < count; copy++) once.forEach((value) => this.terms.push(value));
  }

  private addLiteral(text: string, offset: number): void {
    if (text === "1'b0" || text === "1'b1") return this.addTerm(CONSTANT, Number(text[3]), 1);
    const plain = text.toLowerCase().replace(/[\s_]/g, "");
    if (/^'.$/.test(plain)) throw new Flaw("a literal has no width.", offset, "behaviour");
    const [, size, sign, base = "d", digits] = /^(?:(\d*)'(s?)(.))?(.*)$/.exec(plain)!;
    const binary = binaryDigits(base, digits);
    const width = size ? Number(size) : Math.max(UNSIZED_BITS, binary?.length ?? 0);
    if (!binary || width === 0) throw new Flaw(`${quoted(text)} is not a valid number.`, offset);
    if (width > MAXIMUM_BUS_BITS) throw tooLarge("a number", MAXIMUM_BUS_BITS, offset);
    const padded = binary.padStart(width, binary[0] === "x" ? "x" : "0").slice(-width);
    if (sign && padded[0] !== "0") this.hasSigns = true;
    for (const [run] of padded.matchAll(/0+|1+|x+/g)) {
      this.addTerm(CONSTANT, run[0] === "x" ? UNKNOWN_BIT : Number(run[0]), run.length);
    }
  }
}
