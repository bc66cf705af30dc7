/**
 * Yosys' own reader knows no `import`, and loses track of what one package takes from another. So
 * packages are dissolved: what they declare stands before all modules, under names that are unique.
 */
import { verilogName } from "scanloom/sdk/netlist";
import { Tokens } from "./tokens.js";

const TYPE_WORD =
  /^(input|output|inout|wire|tri|reg|logic|bit|byte|(short|long)?int|integer|real|time|string|var|(un)?signed|parameter|localparam|genvar|type|function|task|automatic|static|void)$/;
const OPENS_SCOPE = /^((macro)?module|interface|function|task|begin)$/;
const CLOSES_SCOPE = /^end(module|interface|function|task)?$/;

interface Scope {
  readonly declared: Set<string>;
  /** The package of each name that stands for one of a package. */
  readonly imported: Map<string, string>;
  /** Set if the scope is a package. */
  readonly name?: string;
}

/** An open bracket, or the level outside all brackets. */
interface Level {
  readonly kind: "struct" | "enum" | "other";
  /** A name after a comma is declared here. */
  declaring: boolean;
}

/** The tokens of a package, or of the text between packages. */
interface Piece {
  readonly name?: string;
  readonly from: number;
  readonly end: number;
}

function packagesIn(tokens: Tokens): Required<Piece>[] {
  const packages = [];
  for (let at = 0; at < tokens.length; at++) {
    if (tokens.at(at) !== "package") continue;
    const last = tokens.find(at, "endpackage");
    if (last === tokens.length) break;
    const name = tokens.name(tokens.find(at, ";") - 1);
    packages.push({ name, from: at, end: tokens.at(last + 1) === ":" ? last + 3 : last + 1 });
  }
  return packages;
}

/** The packages that the other text needs, each after those that it needs, and then all that text. */
function readingOrder(tokens: Tokens): Piece[] {
  const packages = packagesIn(tokens);
  const rest = [0, ...packages.map(({ end }) => end)].map((from, index) => ({
    from,
    end: packages[index]?.from ?? tokens.length,
  }));
  const waiting = new Map(packages.map((each) => [each.name, each]));
  const ordered: typeof packages = [];
  const visit = ({ from, end }: Piece): void => {
    for (let at = from; at < end; at++) {
      const needed = tokens.isScope(at + 1) && waiting.get(tokens.name(at));
      if (!needed) continue;
      waiting.delete(needed.name);
      visit(needed);
      ordered.push(needed);
    }
  };
  rest.forEach(visit);
  return [...ordered, ...rest];
}

/** The pieces of the text in the order in which to read them, as offsets. Unused packages are left out. */
export function piecesOf(text: string): [start: number, end: number][] {
  const tokens = new Tokens(text);
  return readingOrder(tokens).map(({ from, end }) => [
    from === 0 ? 0 : tokens.offset(from),
    tokens.offset(end),
  ]);
}

function fullName(home: string, name: string): string {
  return verilogName(`${home}$$${name}`);
}

/** Follows declarations and scopes just far enough to tell an imported name from a local one. */
class ImportResolver {
  /** For each package, the package in which each of the names that it offers is declared. */
  readonly offered = new Map<string, Map<string, string>>();
  private readonly scopes: Scope[] = [{ declared: new Set(), imported: new Map() }];
  private readonly levels: Level[] = [{ kind: "other", declaring: false }];
  /** The place after the last type or label, where a name would be declared or would be a type. */
  private afterType = -1;
  private aggregate: Level["kind"] = "other";

  constructor(
    private readonly tokens: Tokens,
    private readonly missing: (name: string, offset: number) => never,
  ) {}

  /** A package is read twice, since a function may be called before it is declared. */
  read({ name, from, end }: Piece): void {
    const { tokens, scopes } = this;
    if (name && !this.offered.has(name)) this.offered.set(name, new Map());
    for (let at = from; at < end; at++) {
      const word = tokens.at(at);
      if ((word === "import" || word === "export") && tokens.isScope(at + 2))
        at = this.readImport(at, name);
      else if (tokens.name(at)) at = this.readName(at);
      else if (word === "package" && name) {
        scopes.push({ declared: new Set(), imported: new Map(this.offered.get(name)), name });
        tokens.replace(at, (at = tokens.find(at, ";")) + 1, "");
      } else if (word === "endpackage" && name) {
        scopes.pop();
        tokens.replace(at, (at = end), "");
      } else this.readPunctuation(word, at);
    }
  }

  private readImport(start: number, within?: string): number {
    const { tokens } = this;
    const end = tokens.find(start, ";");
    const { imported } = this.scopes.at(-1)!;
    const target = tokens.at(start) === "export" && within ? this.offered.get(within)! : imported;
    for (const [at] of tokens.items(start + 1, end)) {
      const names =
        tokens.at(at) === "*"
          ? imported
          : (this.offered.get(tokens.name(at)) ?? this.missing(tokens.name(at), tokens.offset(at)));
      for (const [name, home] of names) {
        const byWildcard = tokens.at(at + 3) === "*" && !target.has(name);
        if (byWildcard || tokens.name(at + 3) === name) target.set(name, home);
      }
    }
    tokens.replace(start, end + 1, "");
    return end;
  }

  private readPunctuation(word: string, at: number): void {
    const { tokens, scopes, levels } = this;
    const level = levels.at(-1)!;
    if (OPENS_SCOPE.test(word)) scopes.push({ declared: new Set(), imported: new Map() });
    else if (CLOSES_SCOPE.test(word) && scopes.length > 1) scopes.pop();
    if (TYPE_WORD.test(word)) this.afterType = this.afterRanges(at + 1);
    else if (/^(enum|struct|union)$/.test(word)) this.aggregate = word === "enum" ? word : "struct";
    else if (word === ";") level.declaring = false;
    else if (/^[([{]$/.test(word)) {
      const kind = word === "{" ? this.aggregate : "other";
      const isHeader = tokens.at(at - 1) === "#" && /^(macro)?module$/.test(tokens.at(at - 3));
      levels.push({ kind, declaring: kind === "enum" || isHeader });
      if (word === "{") this.aggregate = "other";
    } else if (/^[)\]}]$/.test(word) && levels.length > 1 && levels.pop()!.kind !== "other")
      this.afterType = this.afterRanges(at + 1);
  }

  private afterRanges(start: number): number {
    let at = start;
    while (this.tokens.at(at) === "[") at = this.tokens.after(at);
    return at;
  }

  private readName(at: number): number {
    const { tokens, scopes } = this;
    const previous = tokens.at(at - 1);
    const isLabel = previous === ":" && /^(begin|end\w*)$/.test(tokens.at(at - 2));
    if (isLabel && tokens.at(at - 2) !== "begin") tokens.replace(at - 1, at + 1, "");
    if (isLabel || previous === "." || /^((macro)?module|interface)$/.test(previous)) return at;
    const last = tokens.isScope(at + 1) ? at + 3 : at;
    const name = tokens.name(last);
    const level = this.levels.at(-1)!;
    const isType = tokens.name(this.afterRanges(last + 1)) !== "" && previous !== "#";
    const continues = level.declaring && /^[,({]$/.test(previous);
    if (last === at && !isType && (at === this.afterType || continues)) {
      // A function's name belongs to the scope around it.
      const owner = scopes.at(this.namesRoutine(at) ? -2 : -1);
      if (owner && level.kind !== "struct") this.declare(owner, name, at);
      level.declaring = true;
      return at;
    }
    if (isType) this.afterType = this.afterRanges(last + 1);
    const scope = scopes.findLast((each) => each.declared.has(name) || each.imported.has(name));
    const imported = scope?.declared.has(name) ? undefined : scope?.imported.get(name);
    const home = last > at ? this.offered.get(tokens.name(at))?.get(name) : imported;
    if (home) tokens.replace(at, last + 1, fullName(home, name));
    return last;
  }

  private declare(scope: Scope, name: string, at: number): void {
    if (!scope.name) return void scope.declared.add(name);
    scope.imported.set(name, scope.name);
    this.offered.get(scope.name)!.set(name, scope.name);
    this.tokens.replace(at, at + 1, fullName(scope.name, name));
  }

  private namesRoutine(name: number): boolean {
    let at = name;
    while (at > 0 && !/^(;|function|task)$/.test(this.tokens.at(at))) at--;
    return this.tokens.at(at) !== ";" && this.levels.length === 1;
  }
}

/** The names that an item outside the modules declares, or that it may: those of an enumeration. */
function namesDeclaredBy(tokens: Tokens, from: number, end: number): string[] {
  if (/^(function|task)$/.test(tokens.at(from)))
    return [tokens.name(tokens.find(from, "(", ";") - 1)];
  const braces = tokens.at(from + 1) === "enum" ? tokens.find(from, "{") : -1;
  const items = [...tokens.items(from, end - 1), ...tokens.listAt(braces)];
  return items.map((item) => tokens.name(tokens.declaredAt(item)));
}

/** A package often holds more than Yosys can read, and more than the design needs. */
function withoutUnused(text: string): string {
  const tokens = new Tokens(text);
  const items: (Piece & { names: string[] })[] = [];
  let from = 0;
  while (/^(function|task|typedef|parameter|localparam|;)$/.test(tokens.at(from))) {
    const word = tokens.at(from);
    const end = tokens.find(from, /^(function|task)$/.test(word) ? `end${word}` : ";") + 1;
    items.push({ from, end, names: namesDeclaredBy(tokens, from, end) });
    from = end;
  }
  const unused = new Set(items.filter(({ names }) => names.every((name) => name.includes("$$"))));
  const byName = new Map(items.flatMap((item) => item.names.map((name) => [name, item])));
  const needed: Piece[] = [
    { from, end: tokens.length },
    ...items.filter((item) => !unused.has(item)),
  ];
  for (const piece of needed) {
    for (let at = piece.from; at < piece.end; at++) {
      const item = byName.get(tokens.name(at));
      if (item && unused.delete(item)) needed.push(item);
    }
  }
  for (const item of unused) tokens.replace(item.from, item.end, "");
  return tokens.edited();
}

/** The packages of the text must stand first, each after those that it needs. */
export function withoutPackages(
  text: string,
  missing: (name: string, offset: number) => never,
): string {
  const tokens = new Tokens(text);
  const resolver = new ImportResolver(tokens, missing);
  for (const piece of readingOrder(tokens)) {
    resolver.read(piece);
    if (piece.name) resolver.read(piece);
  }
  return resolver.offered.size > 0 ? withoutUnused(tokens.edited()) : text;
}
