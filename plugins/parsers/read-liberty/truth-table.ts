import { combine, constant, not, variable, type Expression } from "scanloom/sdk/netlist";

/** Functions of a few variables as bit sets: bit `r` is the value in row `r` of the table. */
export class TruthTables {
  readonly all: bigint;
  /** The function that is each variable itself. */
  readonly columns: bigint[];

  constructor(private readonly names: readonly string[]) {
    const rows = 2 ** names.length;
    this.all = (1n << BigInt(rows)) - 1n;
    this.columns = names.map((_, index) => {
      const half = BigInt(2 ** index);
      let column = ((1n << half) - 1n) << half;
      for (let filled = half * 2n; filled < rows; filled *= 2n) column |= column << filled;
      return column;
    });
  }

  of(formula: Expression): bigint {
    if (formula.kind === "constant") return formula.value ? this.all : 0n;
    if (formula.kind === "variable") return this.columns[this.names.indexOf(formula.name)];
    if (formula.kind === "not") return this.all & ~this.of(formula.operand);
    return formula.operands
      .map((operand) => this.of(operand))
      .reduce((left, right) =>
        formula.kind === "and" ? left & right : formula.kind === "or" ? left | right : left ^ right,
      );
  }

  /** The function with one variable fixed. */
  cofactor(table: bigint, index: number, value: boolean): bigint {
    const shift = BigInt(2 ** index);
    const half = value ? (table & this.columns[index]) >> shift : table & ~this.columns[index];
    return half | (half << shift);
  }

  /** A sum of products that holds on `required`, and only within `allowed`. */
  expression(required: bigint, allowed = required): Expression {
    return combine("or", this.cover(required, allowed, this.names.length - 1).cubes);
  }

  /** Minato, "Fast generation of irredundant sum-of-products forms from binary decision diagrams". */
  private cover(
    required: bigint,
    allowed: bigint,
    index: number,
  ): { cubes: Expression[]; table: bigint } {
    if (required === 0n) return { cubes: [], table: 0n };
    if (allowed === this.all) return { cubes: [constant(1)], table: this.all };
    const [required0, required1] = [false, true].map((to) => this.cofactor(required, index, to));
    const [allowed0, allowed1] = [false, true].map((to) => this.cofactor(allowed, index, to));
    const low = this.cover(required0 & ~allowed1, allowed0, index - 1);
    const high = this.cover(required1 & ~allowed0, allowed1, index - 1);
    const rest = (required0 & ~low.table) | (required1 & ~high.table);
    const both = this.cover(rest, allowed0 & allowed1, index - 1);
    const literal = variable(this.names[index]);
    const times = (factor: Expression, cubes: Expression[]): Expression[] =>
      cubes.map((cube) => (cube.kind === "constant" ? factor : combine("and", [cube, factor])));
    const column = this.columns[index];
    return {
      cubes: [...both.cubes, ...times(not(literal), low.cubes), ...times(literal, high.cubes)],
      table: (low.table & ~column) | (high.table & column) | both.table,
    };
  }
}
