/** Makes what is known of a function under unknown inputs independent of how a library writes it. */
import { asLiteral, variablesOf, type Expression } from "scanloom/sdk/netlist";
import { TruthTables } from "./truth-table.js";

const MOST_VARIABLES = 14;

function literalsOf(expression: Expression): Expression[] {
  if (expression.kind === "constant") return [];
  return "operands" in expression
    ? expression.operands.flatMap(literalsOf)
    : expression.kind === "not" && expression.operand.kind !== "variable"
      ? literalsOf(expression.operand)
      : [expression];
}

/** The formula's value, operator by operator, when only some variables are known. */
function partialValue(
  formula: Expression,
  known: ReadonlyMap<string, boolean>,
): boolean | undefined {
  if (formula.kind === "constant") return formula.value === 1;
  if (formula.kind === "variable") return known.get(formula.name);
  const operands = formula.kind === "not" ? [formula.operand] : formula.operands;
  const values = operands.map((operand) => partialValue(operand, known));
  if (formula.kind === "and" && values.includes(false)) return false;
  if (formula.kind === "or" && values.includes(true)) return true;
  if (values.includes(undefined)) return undefined;
  if (formula.kind === "xor") return values.filter(Boolean).length % 2 === 1;
  return formula.kind === "not" ? !values[0] : formula.kind === "and";
}

/** Whether each product of a sum is enough for the formula to have a value. */
function isDecidedBy(formula: Expression, sum: Expression): boolean {
  return (sum.kind === "or" ? sum.operands : [sum]).every((product) => {
    const literals = literalsOf(product).map((literal) => asLiteral(literal)!);
    const known = new Map(literals.map(({ name, inverted }) => [name, !inverted]));
    return partialValue(formula, known) !== undefined;
  });
}

/**
 * The formula as written, unless it has a redundant term or reads an input where that input does
 * not matter; then an irredundant sum of prime products. A multiplexer whose select is unknown stays
 * unknown in this form, as it does in many libraries' simulation models.
 */
export function plainForm(formula: Expression): Expression {
  const names = variablesOf(formula);
  const length = literalsOf(formula).length;
  if (length === names.length || names.length > MOST_VARIABLES) return formula;
  const tables = new TruthTables(names);
  const table = tables.of(formula);
  const [ones, zeros] = [table, tables.all & ~table].map((rows) => tables.expression(rows));
  const plain =
    length <= literalsOf(ones).length && isDecidedBy(formula, ones) && isDecidedBy(formula, zeros);
  return plain ? formula : ones;
}
