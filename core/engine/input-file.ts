import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { basename, extname } from "node:path";
import { constants, gunzipSync } from "node:zlib";
import { DftError, isDftError, messageOf } from "../errors.js";

const HEAD_BYTES = 64 * 1024;
/** The largest file that Node reads at once, and the longest string that it holds, rounded down. */
const MAXIMUM_MEGABYTES = 2000;
const MAXIMUM_TEXT_MEGABYTES = 500;

function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Drops a byte-order mark, and turns UTF-16 into UTF-8. */
function toNarrow(bytes: Buffer): Buffer {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.subarray(3);
  const littleEndian =
    (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[1] === 0 && bytes[3] === 0);
  const bigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[2] === 0);
  if (littleEndian === bigEndian) return bytes;
  return Buffer.from(new TextDecoder(littleEndian ? "utf-16le" : "utf-16be").decode(bytes));
}

/** A file that the user gave, plain or gzipped. Nothing is kept in memory between calls. */
export class InputFile {
  /** The extension in lower case, ignoring `.gz`: `.v` for `cpu.v.gz`. */
  readonly extension: string;
  /** The file's name without folder and extensions. */
  readonly stem: string;

  constructor(readonly path: string) {
    const name = basename(path).replace(/\.gz$/i, "");
    this.extension = extname(name).toLowerCase();
    this.stem = name.slice(0, name.length - this.extension.length);
    const status = this.attempt(() => statSync(path, { throwIfNoEntry: false }));
    if (!status?.isFile()) {
      throw new DftError("missing-file", {
        message: status ? `${path} is not a file.` : `${path} does not exist.`,
        hint: "Check the path.",
      });
    }
  }

  /** The start of the text: enough to tell its format. */
  head(): string {
    return this.attempt(() => {
      const buffer = Buffer.alloc(HEAD_BYTES);
      const descriptor = openSync(this.path, "r");
      let bytes: Buffer = buffer.subarray(0, readSync(descriptor, buffer, 0, HEAD_BYTES, 0));
      closeSync(descriptor);
      if (isGzip(bytes)) {
        bytes = gunzipSync(bytes.subarray(0, HEAD_BYTES / 4), {
          finishFlush: constants.Z_SYNC_FLUSH,
        });
      }
      return toNarrow(bytes.subarray(0, HEAD_BYTES)).toString("latin1");
    });
  }

  /** The content, unzipped, without a byte-order mark, and in UTF-8 if it was in UTF-16. */
  bytes(mostMegabytes = MAXIMUM_MEGABYTES): Buffer {
    const maxOutputLength = mostMegabytes * 2 ** 20;
    const tooLarge = (what: string): DftError =>
      this.error(
        "file-too-large",
        `${what} is larger than the limit of ${mostMegabytes} MB.`,
        undefined,
        "Check that it is the right file, or split it.",
      );
    return this.attempt(() => {
      if (statSync(this.path).size > maxOutputLength) throw tooLarge("the file");
      const bytes = readFileSync(this.path);
      try {
        return toNarrow(isGzip(bytes) ? gunzipSync(bytes, { maxOutputLength }) : bytes);
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        throw code === "ERR_BUFFER_TOO_LARGE" ? tooLarge("the unzipped file") : error;
      }
    });
  }

  /** The content as text with `\n` line ends. What is not valid UTF-8 is read as Latin-1. */
  text(mostMegabytes = MAXIMUM_TEXT_MEGABYTES): string {
    const bytes = this.bytes(mostMegabytes);
    const text = bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
    return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
  }

  /** An error that points into this file. */
  error(code: string, message: string, line?: number, hint?: string): DftError {
    return new DftError(code, { message, hint, location: { file: this.path, line } });
  }

  private attempt<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      if (isDftError(error)) throw error;
      throw this.error(
        "unreadable-file",
        `cannot read the file: ${messageOf(error)}.`,
        undefined,
        "Check that it is readable and complete.",
      );
    }
  }
}
