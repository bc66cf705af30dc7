import { rowText } from "../rows.js";

/** Few cubes, such as `1-0`, that hold just these rows. */
export function cubesOf(rows: readonly number[], width: number): string[] {
  const wanted = new Set(rows);
  const holders = new Map<number, number>();
  const count = (members: readonly number[], change: number): void =>
    members.forEach((row) => holders.set(row, (holders.get(row) ?? 0) + change));
  const cubes: { text: string; members: number[] }[] = [];
  for (const row of rows) {
    if (holders.has(row)) continue;
    const members = [row];
    const letters = [...rowText(row, width)].map((letter, position) => {
      const mirrored = members.map((member) => member ^ (1 << (width - 1 - position)));
      if (!mirrored.every((member) => wanted.has(member))) return letter;
      for (const member of mirrored) members.push(member);
      return "-";
    });
    count(members, 1);
    cubes.push({ text: letters.join(""), members });
  }
  const needed = cubes.filter(({ members }) => {
    const isSpare = members.every((row) => holders.get(row)! > 1);
    if (isSpare) count(members, -1);
    return !isSpare;
  });
  return needed.map(({ text }) => text).sort();
}
