/** Edits that turn one word into another; swapping two neighbouring letters counts as one. */
function editDistance(from: string, to: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    for (let column = 1; column <= to.length; column++) {
      const change = from[row - 1] === to[column - 1] ? 0 : 1;
      let best = Math.min(last[column] + 1, current[column - 1] + 1, last[column - 1] + change);
      const swapped = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      if (row > 1 && column > 1 && swapped) best = Math.min(best, beforeLast[column - 2] + 1);
      current.push(best);
    }
    [beforeLast, last] = [last, current];
  }
  return last[to.length];
}

/** Returns "; did you mean `x`?" for the closest choice, or "." when none is close. */
export function didYouMean(word: string, choices: Iterable<string>): string {
  let closest: string | undefined;
  let limit = Math.max(1, Math.floor(word.length / 3)) + 1;
  for (const choice of choices) {
    if (Math.abs(choice.length - word.length) >= limit) continue;
    const distance = editDistance(word.toLowerCase(), choice.toLowerCase());
    if (distance < limit) [closest, limit] = [choice, distance];
  }
  return closest === undefined ? "." : `; did you mean \`${closest}\`?`;
}

/** Lists the first few names and counts the rest: "a, b, c and 12 more". */
export function listSome(names: readonly string[], shown = 5): string {
  const head = names.slice(0, shown).join(", ");
  return names.length > shown ? `${head} and ${names.length - shown} more` : head;
}

/** "1 chain", "2 chains". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** A test for names in which `*` stands for any text and `?` for one character. */
export function wildcardMatcher(patterns: readonly string[]): (name: string) => boolean {
  if (patterns.length === 0) return () => false;
  const sources = patterns.map((pattern) =>
    pattern
      .replace(/[.+^${}()|[\]\\]/g, "\\$&")
      .replace(/\*+/g, ".*")
      .replaceAll("?", "."),
  );
  const expression = new RegExp(`^(?:${sources.join("|")})$`);
  return (name) => expression.test(name);
}

/** Input text for a message: short, on one line, and safe for a terminal. */
export function quoted(text: string): string {
  if (text === "") return "the end of the file";
  const shown = text.length > 60 ? `${text.slice(0, 60)}…` : text;
  return `\`${shown.replace(/\p{Cc}/gu, "?").replaceAll("\u00a0", "<no-break space>")}\``;
}
