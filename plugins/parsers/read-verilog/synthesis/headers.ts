/** Rewrites the headers of modules: the top's name and parameters, and ports that are expressions. */
import { DftError, didYouMean, listSome, quoted } from "scanloom/sdk/plugin";
import { unnamedPort } from "../module.js";
import { moduleSpans, Tokens, type ModuleSpan } from "./tokens.js";

const DIRECTION = /^(input|output|inout)$/;
const VARIABLE = /^(wire|tri|reg|logic|integer)$/;

/** The statements of a module's own level that start with such a keyword, each up to its `;`. */
function statementsOf(tokens: Tokens, span: ModuleSpan, keyword: RegExp): [number, number][] {
  const found: [number, number][] = [];
  for (let at = span.bodyAt, depth = 0; at < span.end; at = tokens.after(at)) {
    const word = tokens.at(at);
    if (/^(function|task|begin)$/.test(word)) depth++;
    else if (/^end(function|task)?$/.test(word)) depth--;
    else if (depth === 0 && keyword.test(word)) found.push([at, (at = tokens.find(at, ";"))]);
  }
  return found;
}

/** `settings` are `NAME=VALUE`. Each replaces the default in the source, so it may be of any type. */
function setParameters(tokens: Tokens, top: ModuleSpan, settings: readonly string[]): void {
  const inBody = statementsOf(tokens, top, /^parameter$/).flatMap((each) => tokens.items(...each));
  const declared = new Map<string, [number, number]>();
  let isLocal = false;
  for (const item of [...tokens.listAt(top.parametersAt), ...inBody]) {
    if (/^(parameter|localparam)$/.test(tokens.at(item[0])))
      isLocal = tokens.at(item[0]) === "localparam";
    const at = tokens.declaredAt(item);
    if (!isLocal && at >= 0) declared.set(tokens.name(at), [at, item[1]]);
  }
  const values = new Map(
    settings.map((setting) => [setting.split("=")[0], setting.replace(/^.*?=/, "")]),
  );
  for (const [name, value] of values) {
    const [at, end] = declared.get(name) ?? unknownParameter(top.name, name, [...declared.keys()]);
    const equals = Math.min(tokens.find(at, "=", ",", ")", ";"), end);
    // A shell takes the quotes off a text, such as a file's name.
    const isText = tokens.at(equals + 1).startsWith('"') || tokens.at(at - 1) === "string";
    tokens.replace(equals, end, `= ${isText && !value.startsWith('"') ? `"${value}"` : value}`);
  }
}

function unknownParameter(top: string, name: string, known: readonly string[]): never {
  throw new DftError("unknown-parameter", {
    message: `the module ${quoted(top)} has no parameter ${quoted(name)}${didYouMean(name, known)}`,
    hint: known.length > 0 ? `It has ${listSome(known, 10)}.` : "Leave `parameters` unset.",
  });
}

/** Gives each port that is an expression a declaration of its own, and an `assign` to its nets. */
function plainPorts(tokens: Tokens, span: ModuleSpan): void {
  const items = tokens.listAt(span.portsAt);
  const isPlain = ([from, end]: [number, number]): boolean => end <= from + 1;
  const isExpression = ([from]: [number, number]): boolean =>
    /^[.{]$/.test(tokens.at(from)) || (tokens.name(from) !== "" && tokens.at(from + 1) === "[");
  const isListed = items.every((item) => isPlain(item) || isExpression(item));
  const statements = statementsOf(tokens, span, DIRECTION);
  if (!isListed || statements.length === 0 || items.every(isPlain)) return;

  const plain = new Set(items.filter(isPlain).map(([from]) => tokens.name(from)));
  const aliases = items.flatMap((item, position) => {
    if (isPlain(item)) return [];
    const [from, end] = item;
    const isNamed = tokens.at(from) === ".";
    const port = isNamed ? tokens.at(from + 1) : unnamedPort(position);
    const [first, last] = isNamed ? [from + 3, end - 1] : item;
    tokens.replace(from, end, port);
    if (tokens.slice(first, last) !== port) return [{ port, first, last }];
    plain.add(tokens.name(first));
    return [];
  });
  const variables = new Set(
    statementsOf(tokens, span, new RegExp(`${DIRECTION.source}|${VARIABLE.source}`))
      .filter(([from]) => VARIABLE.test(tokens.at(from)))
      .flatMap((each) => tokens.items(...each).map((item) => tokens.name(tokens.declaredAt(item)))),
  );
  const nets = new Map<string, { direction: string; range: string }>();
  for (const [from, end] of statements) {
    const declared = tokens.items(from + 1, end);
    const direction = tokens.at(from);
    const type = tokens.slice(from + 1, tokens.declaredAt(declared[0]));
    const lines = declared.map((item) => {
      const at = tokens.declaredAt(item);
      const [name, rest] = [tokens.name(at), `${type} ${tokens.slice(at, item[1])};`];
      nets.set(name, { direction, range: type.replace(/^[^[]*/, "") });
      if (plain.has(name)) return `${direction} ${rest}`;
      if (VARIABLE.test(tokens.at(from + 1))) return rest;
      return variables.has(name) ? "" : `wire ${rest}`;
    });
    tokens.replace(from, end + 1, lines.join(" "));
  }
  const lines = aliases.map(({ port, first, last }) => {
    let at = first;
    while (tokens.at(at) === "{") at++;
    const { direction = "input", range = "" } = nets.get(tokens.name(at)) ?? {};
    if (first === last) return `input ${port};`;
    const expression = tokens.slice(first, last);
    const bounds = last === first + 1 ? range : `[$bits(${expression})-1:0]`;
    const sides = direction === "output" ? [port, expression] : [expression, port];
    return `${direction} ${bounds} ${port}; assign ${sides.join(" = ")};`;
  });
  tokens.replace(span.end, span.end, lines.join(" "));
}

export interface TopChanges {
  readonly name: string;
  /** A name that a script can hold. */
  readonly plainName: string;
  readonly parameters: readonly string[];
}

/** The rewritten text, and the ports of the top in the order of its header. */
export function withPlainHeaders(text: string, top: TopChanges): { text: string; ports: string[] } {
  const tokens = new Tokens(text);
  const spans = moduleSpans(tokens);
  for (const span of spans) plainPorts(tokens, span);
  const span = spans.find(({ name }) => name === top.name)!;
  setParameters(tokens, span, top.parameters);
  tokens.replace(span.nameAt, span.nameAt + 1, top.plainName);
  if (tokens.at(span.end + 1) === ":") tokens.replace(span.end + 1, span.end + 3, "");
  const ports = tokens.listAt(span.portsAt).map((item) => tokens.name(tokens.declaredAt(item)));
  return { text: tokens.edited(), ports };
}
