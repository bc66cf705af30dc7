/** Files as people save them, and as accidents leave them. */
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { InputFile } from "../../core/engine/input-file.js";

/** Each gives the bytes of a text that must mean the same. */
export const SAVINGS = [
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["big-endian UTF-16 without a mark", (text) => Buffer.from(text, "utf16le").swap16()],
  ["Latin-1", (text) => Buffer.from(text.replace(/(\/\/|^#|;#) /m, "$1 é "), "latin1")],
  // YAML forbids tabs in indentation.
  ["tabs", (text, name) => text.replace(name.endsWith(".yaml") ? /(?<=[^\s-]) /g : / /g, "\t")],
  ["no final newline", (text) => text.trimEnd()],
  ["gzip", (text) => gzipSync(text)],
];

const PIECES = [
  ..."(){}[];:,.\"'`\\#$*+-=/ \n019x",
  "/*",
  "END",
  "99999999999",
  "constructor",
  "__proto__",
];
const edit = fc.record({
  at: fc.nat(),
  cut: fc.nat(12),
  piece: fc.option(fc.constantFrom(...PIECES)),
  from: fc.nat(),
  kind: fc.nat(9),
});

function mutate(original, edits) {
  return edits.reduce((text, { at, cut, piece, from, kind }) => {
    const place = at % (text.length + 1);
    if (kind === 0) return text.slice(0, place);
    const copied = kind < 3 ? text.substr(from % (text.length + 1), 20) : (piece ?? "");
    return text.slice(0, place) + copied + text.slice(place + (kind % 2) * cut);
  }, original);
}

/** The text after up to three cuts, insertions and replacements. */
export function mutationsOf(text) {
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => mutate(text, edits));
}

/** A file whose content is given, which saves the disk a write for each mutation. */
export function fileHolding(path, text) {
  return Object.assign(new InputFile(path), { bytes: () => Buffer.from(text) });
}

/** Fails unless the error gives status 2, this file, a line and a remedy. */
export function expectLocated(error, path) {
  if (!error.status) throw error;
  expect({ ...error, message: error.message }).toMatchObject({
    status: 2,
    location: { file: path, line: expect.any(Number) },
    hint: expect.any(String),
  });
}
