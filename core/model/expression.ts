import type { Bit } from "./logic.js";

/** A Boolean function of a cell's pins and state variables. */
export type Expression =
  | { readonly kind: "constant"; readonly value: Bit }
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "not"; readonly operand: Expression }
  | { readonly kind: "and" | "or" | "xor"; readonly operands: readonly Expression[] };

/** The expression 0 or 1. */
export function constant(value: Bit): Expression {
  return { kind: "constant", value };
}

/** The expression of one pin or state. */
export function variable(name: string): Expression {
  return { kind: "variable", name };
}

/** The inverse of an expression. */
export function not(operand: Expression): Expression {
  if (operand.kind === "constant") return constant(operand.value ? 0 : 1);
  return operand.kind === "not" ? operand.operand : { kind: "not", operand };
}

/** Joins operands into one flat operation. */
export function combine(kind: "and" | "or" | "xor", operands: readonly Expression[]): Expression {
  const flat = operands.flatMap((operand) => (operand.kind === kind ? operand.operands : operand));
  if (flat.length === 0) return constant(kind === "and" ? 1 : 0);
  return flat.length === 1 ? flat[0] : { kind, operands: flat };
}

export function and(...operands: Expression[]): Expression {
  return combine("and", operands);
}

export function or(...operands: Expression[]): Expression {
  return combine("or", operands);
}

export function multiplex(select: Expression, low: Expression, high: Expression): Expression {
  return or(and(not(select), low), and(select, high));
}

/** Every use of a variable, in order, repeats included. */
export function variableUses(expression: Expression): string[] {
  if (expression.kind === "constant") return [];
  if (expression.kind === "variable") return [expression.name];
  if (expression.kind === "not") return variableUses(expression.operand);
  return expression.operands.flatMap(variableUses);
}

/** The variables of an expression, each once. */
export function variablesOf(expression: Expression): string[] {
  return [...new Set(variableUses(expression))];
}

/** Replaces each variable for which `replacement` returns an expression. */
export function substitute(
  expression: Expression,
  replacement: (name: string) => Expression | undefined,
): Expression {
  if (expression.kind === "constant") return expression;
  if (expression.kind === "variable") return replacement(expression.name) ?? expression;
  if (expression.kind === "not") return not(substitute(expression.operand, replacement));
  return combine(
    expression.kind,
    expression.operands.map((operand) => substitute(operand, replacement)),
  );
}

/** The value of an expression, given those of its variables. */
export function evaluate(expression: Expression, valueOf: (name: string) => boolean): boolean {
  switch (expression.kind) {
    case "constant":
      return expression.value === 1;
    case "variable":
      return valueOf(expression.name);
    case "not":
      return !evaluate(expression.operand, valueOf);
    case "and":
      return expression.operands.every((operand) => evaluate(operand, valueOf));
    case "or":
      return expression.operands.some((operand) => evaluate(operand, valueOf));
    case "xor":
      return expression.operands.filter((operand) => evaluate(operand, valueOf)).length % 2 === 1;
  }
}

const MAXIMUM_COMPARED_VARIABLES = 16;

/** Compares by truth table. Functions of more than 16 variables are reported as different. */
export function equivalent(left: Expression, right: Expression): boolean {
  const names = variablesOf({ kind: "and", operands: [left, right] });
  if (names.length > MAXIMUM_COMPARED_VARIABLES) return false;
  for (let row = 0; row < 1 << names.length; row++) {
    const valueOf = (name: string): boolean => ((row >> names.indexOf(name)) & 1) === 1;
    if (evaluate(left, valueOf) !== evaluate(right, valueOf)) return false;
  }
  return true;
}

/** A variable or its inverse. */
export interface Literal {
  readonly name: string;
  readonly inverted: boolean;
}

/** The one variable that the function equals, or equals the inverse of, if there is one. */
export function asLiteral(expression: Expression): Literal | undefined {
  for (const name of variablesOf(expression)) {
    if (equivalent(expression, variable(name))) return { name, inverted: false };
    if (equivalent(expression, not(variable(name)))) return { name, inverted: true };
  }
  return undefined;
}
