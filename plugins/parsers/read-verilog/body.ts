/** The grammar of a structural module. Anything beyond it is thrown as a `Flaw`. */
import { NamePool, type Direction } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import { rangeOfWidth, type BusRange } from "../source.js";
import { Flaw, type Lexer } from "./lexer.js";
import { isStrength, unnamedPort } from "./module.js";
import type { Assign, Body, Instance, Register, Wire } from "./module.js";
import { OperandReader } from "./operands.js";
import { readRegister } from "./register-module.js";
import { readDelayedNets } from "./specify.js";

type Statement =
  "port" | "net" | "gate" | "behaviour" | "refused" | "assign" | "always" | "specify";

const STATEMENTS = new Map(
  Object.entries({
    port: "input output inout",
    net: "wire tri tri0 tri1 uwire reg logic trireg supply0 supply1",
    gate: `and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1 nmos pmos cmos rnmos rpmos
      rcmos tran rtran tranif0 tranif1 rtranif0 rtranif1 pullup pulldown`,
    behaviour: `always_comb always_ff always_latch initial parameter localparam defparam function
      task generate genvar integer real time event for if case begin typedef import enum struct
      assert assume cover property bind`,
    refused: "wand wor triand trior",
    assign: "assign",
    always: "always",
    specify: "specify",
  }).flatMap(([kind, words]) => words.split(/\s+/).map((word) => [word, kind as Statement])),
);

export function isBehavioural(keyword: string): boolean {
  return keyword === "always" || STATEMENTS.get(keyword) === "behaviour";
}

/** Synthesis tools number the nets that have no name in the source. */
export function isNumberedName(name: string): boolean {
  return /^_\d+_$/.test(name);
}

export class BodyReader {
  hasTiming = false;
  /** In a cell's model: the first `assign` of an expression. All such are left out of the body. */
  skipped?: Flaw;
  private readonly operands: OperandReader;
  private readonly ports: Wire[] = [];
  /** Header entries of the form `.name(nets)`, or of the nets alone. */
  private readonly portAliases: { port: Wire; target: number; offset: number }[] = [];
  private readonly instances: Instance[] = [];
  private readonly assigns: Assign[] = [];
  private register?: Register;
  private holdsCharge = false;
  private headerRead = false;

  constructor(
    private readonly lexer: Lexer,
    private readonly offset: number,
  ) {
    this.operands = new OperandReader(lexer);
  }

  /** Reads from after the module's name up to `endmodule`. */
  read(): Body {
    const { lexer } = this;
    this.readHeader();
    while (!lexer.is("endmodule")) {
      if (!lexer.accept(";")) this.readStatement();
    }
    return this.finish();
  }

  /** After a flaw: a body with the ports alone, if all were declared by then. */
  interfaceOnly(): Body | undefined {
    const { ports } = this;
    if (!this.headerRead || ports.some((port) => !port.direction)) return undefined;
    const operands = { start: new Int32Array(1), bits: new Int32Array(0), port: [] };
    const contents = { bitCount: 0, instances: [], assigns: [], operands, holdsCharge: false };
    return { ports, wires: ports, ...contents };
  }

  private readHeader(): void {
    const { lexer, operands } = this;
    if (lexer.is("#") || lexer.is("import"))
      throw new Flaw("it has parameters.", lexer.start, "behaviour");
    if (lexer.accept("(") && !lexer.accept(")")) {
      let declare: ((wire: Wire) => void) | undefined;
      do {
        if (STATEMENTS.get(lexer.keyword()) === "port") declare = this.readType();
        if (lexer.is(")")) break;
        if (!declare && !lexer.is(".") && !this.atPlainPort()) {
          this.readAlias(operands.wire(unnamedPort(this.ports.length)));
        } else if (lexer.accept(".")) {
          const port = operands.wire(lexer.name());
          lexer.expect("(");
          declare?.(port);
          this.readAlias(port);
          lexer.expect(")");
        } else {
          const port = operands.wire(lexer.name());
          this.ports.push(port);
          declare?.(port);
        }
      } while (lexer.accept(","));
      lexer.expect(")");
    }
    lexer.expect(";");
    this.headerRead = true;
  }

  private atPlainPort(): boolean {
    const { lexer } = this;
    const { previousEnd } = lexer;
    if (!lexer.isName()) return false;
    lexer.advance();
    const isPlain = !lexer.is("[");
    lexer.rewind(previousEnd);
    return isPlain;
  }

  /** Reads the expression behind a port, which may be empty. */
  private readAlias(port: Wire): void {
    const { lexer } = this;
    this.ports.push(port);
    if (lexer.is(")") || lexer.is(",")) return this.declare(port, undefined, "input");
    const target = this.beginAssign(port, true);
    this.operands.read();
    this.portAliases.push({ port, target, offset: lexer.start });
  }

  private readStatement(): void {
    const { lexer, operands } = this;
    const { start, text } = lexer;
    const statement = STATEMENTS.get(lexer.keyword());
    if (statement === "behaviour") throw new Flaw(`it has \`${text}\`.`, start, "behaviour");
    if (statement === "refused") {
      const message = `nets of type \`${text}\` cannot be modelled.`;
      throw new Flaw(message, start, "unsupported-verilog", "Use gates or library cells instead.");
    }
    if (statement === "always") {
      const alone = this.instances.length + this.assigns.length === 0;
      this.register = alone ? readRegister(lexer, this.ports) : undefined;
      if (this.register) return;
      throw new Flaw("it has `always`.", start, "behaviour");
    }
    if (statement === "specify") {
      for (const [delayed, source] of readDelayedNets(lexer)) {
        this.beginAssign(operands.wire(delayed));
        operands.addWire(operands.wire(source));
      }
      this.hasTiming = true;
      return lexer.expect("endspecify");
    }
    if (statement === "port" || statement === "net") {
      const declare = this.readType();
      do {
        const wire = operands.wire(lexer.name());
        declare(wire);
        if (text === "tri0" || text === "tri1") this.addPull(wire, text, start);
        if ((text === "wire" || text === "tri") && lexer.accept("=")) {
          this.beginAssign(wire);
          operands.read();
        }
      } while (lexer.accept(","));
    } else if (statement === "assign") {
      lexer.advance();
      lexer.skipDelay();
      this.readAssigns();
    } else {
      const type = lexer.commonName();
      if (type.startsWith("pull")) this.skipStrength();
      lexer.skipDelay();
      do this.readInstance(type, statement === "gate");
      while (lexer.accept(","));
    }
    lexer.expect(";");
  }

  private readAssigns(): void {
    const { lexer, operands, assigns } = this;
    const count = assigns.length;
    try {
      do {
        assigns.push({ target: operands.begin(), offset: lexer.start });
        operands.read();
        lexer.expect("=");
        operands.begin();
        operands.read();
      } while (lexer.accept(","));
      if (!lexer.is(";")) throw lexer.unexpected("`;`");
    } catch (error) {
      // Models work out the conditions of their timing checks in this way.
      const isExpression = error instanceof Flaw && error.code === "behaviour";
      if (!isExpression || !lexer.source.inCellDefinition(this.offset)) throw error;
      this.skipped ??= error;
      assigns.length = count;
      while (!lexer.is(";") && lexer.kind !== "end") lexer.advance();
    }
  }

  private skipStrength(): void {
    const { lexer } = this;
    const { previousEnd } = lexer;
    if (!lexer.accept("(") || !isStrength(lexer.keyword())) return lexer.rewind(previousEnd);
    while (isStrength(lexer.keyword()) || lexer.is(",")) lexer.advance();
    lexer.expect(")");
  }

  private addPull(wire: Wire, netType: string, offset: number): void {
    const type = netType === "tri1" ? "pullup" : "pulldown";
    const first = this.operands.begin();
    this.operands.addWire(wire);
    const { range } = wire;
    this.instances.push({ type, primitive: true, name: "", range, offset, first, end: first + 1 });
  }

  /** Starts an `assign` to a whole wire; what is read next is its right side. */
  private beginAssign(wire: Wire, isPort = false): number {
    const target = this.operands.begin();
    this.assigns.push({ target, offset: this.lexer.start, isPort });
    this.operands.addWire(wire);
    this.operands.begin();
    return target;
  }

  /** Reads what stands before the names of a declaration, and returns how to apply it to each. */
  private readType(): (wire: Wire) => void {
    const { lexer } = this;
    let direction: Direction | undefined;
    let supply: Wire["supply"];
    let signed = false;
    for (; ; lexer.advance()) {
      const word = lexer.keyword();
      const statement = STATEMENTS.get(word);
      if (statement === "port") direction = word as Direction;
      else if (word === "signed") this.operands.hasSigns = signed = true;
      else if (statement !== "net" && word !== "scalared" && word !== "vectored") break;
      if (word.startsWith("supply")) supply = word === "supply1" ? 1 : 0;
      if (word === "trireg") this.holdsCharge = true;
    }
    const range = this.operands.readRange();
    lexer.skipDelay();
    return (wire) => {
      this.declare(wire, range, direction, supply);
      wire.signed ||= signed;
    };
  }

  private declare(
    wire: Wire,
    range?: BusRange,
    direction?: Direction,
    supply?: Wire["supply"],
  ): void {
    const resized = wire.range?.left !== range?.left || wire.range?.right !== range?.right;
    const turned = direction && wire.direction && direction !== wire.direction;
    if (wire.declared && (resized || turned)) {
      const message = `${quoted(wire.name)} is declared again with another ${turned ? "direction" : "range"}.`;
      throw new Flaw(message, this.lexer.previousEnd, "duplicate-name");
    }
    wire.declared = true;
    wire.range = range;
    wire.direction ??= direction;
    wire.supply ??= supply;
  }

  private readInstance(type: string, primitive: boolean): void {
    const { lexer, operands } = this;
    const offset = lexer.start;
    const name = lexer.is("(") ? "" : lexer.name();
    const range = operands.readRange();
    const first = operands.count;
    lexer.expect("(");
    const named = lexer.is(".") && !primitive;
    while (!lexer.is(")") || (!named && operands.count > first)) {
      if (named) lexer.expect(".");
      const port = named ? lexer.commonName() : "";
      operands.begin(port);
      if (named && !lexer.accept("(")) operands.addWire(operands.wire(port));
      else {
        if (!lexer.is(")") && (named || !lexer.is(","))) operands.read();
        if (named) lexer.expect(")");
      }
      if (!lexer.accept(",")) break;
    }
    lexer.expect(")");
    this.instances.push({ type, primitive, name, range, offset, first, end: operands.count });
  }

  /** In `.name(nets)`, the port takes its direction and width from the nets. */
  private settlePortAliases(): void {
    const inner = this.portAliases.flatMap(({ port, target, offset }) => {
      const wires = this.operands.wiresOf(target + 1);
      if (wires.length === 1 && wires[0] === port) return [];
      if (port.declared) {
        const message = `${quoted(port.name)} names a port and another net.`;
        throw new Flaw(message, offset, "duplicate-name");
      }
      const range = rangeOfWidth(this.operands.width(target + 1));
      this.declare(port, range, wires[0]?.direction);
      return wires;
    });
    const ports = new Set(this.ports);
    for (const wire of inner) if (!ports.has(wire)) wire.direction = undefined;
  }

  private finish(): Body {
    const { operands, ports, instances, assigns, register, holdsCharge, offset } = this;
    this.settlePortAliases();
    const inHeader = new Set(ports);
    if (inHeader.size < ports.length)
      throw new Flaw("the header lists a port twice.", offset, "duplicate-name");
    const flawedPort = ({ name }: Wire, what: string): Flaw =>
      new Flaw(`the port ${quoted(name)} ${what}.`, offset);
    const undeclared = ports.find(({ direction }) => direction === undefined);
    if (undeclared) throw flawedPort(undeclared, "has no direction");
    // Inputs name a net before other ports do, and the user's names before a tool's numbers.
    const ranks: Wire[][] = [[], [], [], []];
    for (const wire of operands.wires) {
      const { direction, name } = wire;
      if (direction !== undefined && !inHeader.has(wire))
        throw flawedPort(wire, "is not in the module's header");
      ranks[direction ? +(direction === "output") : isNumberedName(name) ? 3 : 2].push(wire);
    }
    const wires = ranks.reduce((all, rank) => all.concat(rank));
    const bitCount = operands.numberBits(wires);
    const widens = ({ target }: { target: number }): boolean =>
      operands.width(target) > operands.width(target + 1);
    const extension = operands.hasSigns && assigns.find(widens);
    if (extension) throw new Flaw("it extends a signed value.", extension.offset, "behaviour");
    const names = new NamePool([], instances.length);
    for (const { name, offset: place } of instances) {
      if (name !== "" && names.take(name) !== name) {
        const message = `there are two instances named ${quoted(name)}.`;
        throw new Flaw(message, place, "duplicate-name", "Rename one.");
      }
    }
    const resolved = operands.resolve();
    return {
      ports,
      wires,
      bitCount,
      instances,
      assigns,
      operands: resolved,
      register,
      holdsCharge,
    };
  }
}
