/** Text that a spreadsheet would take for a formula. A quote before it keeps it plain. */
const FORMULA = /^(\s*[=+\-@]|[\t\r])/;

function field(value: string | number | undefined): string {
  if (typeof value !== "string") return `${value ?? ""}`;
  const text = FORMULA.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Rows as CSV, quoted where need be. */
export function csvText(rows: readonly (readonly (string | number | undefined)[])[]): string {
  return rows.map((row) => `${row.map(field).join(",")}\n`).join("");
}
