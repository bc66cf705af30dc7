import { DftError, type SourceLocation } from "scanloom/sdk/plugin";
import { lineAt } from "../source.js";

export const SYNTAX_HINT = "Check that the file is complete and valid Verilog.";

/** From `offset` on, the text follows `file` line for line, starting at `line` if that is known. */
export interface Segment extends SourceLocation {
  readonly offset: number;
}

/** All Verilog of a design as one text without directives. Positions are offsets into it. */
export class Source {
  constructor(
    readonly text: string,
    private readonly segments: readonly Segment[],
    /** Where `celldefine regions start and end, in turn. */
    private readonly cellBounds: readonly number[] = [],
  ) {}

  locate(offset: number): SourceLocation {
    const { file, line, offset: start } = this.segmentAt(offset);
    if (line === undefined) return { file };
    return { file, line: line - 1 + lineAt(this.text.slice(start), offset - start) };
  }

  fileAt(offset: number): string {
    return this.segmentAt(offset).file;
  }

  inCellDefinition(offset: number): boolean {
    return this.cellBounds.findLastIndex((bound) => bound <= offset) % 2 === 0;
  }

  error(code: string, message: string, offset: number, hint?: string): DftError {
    return new DftError(code, { message, hint, location: this.locate(offset) });
  }

  syntaxError(message: string, offset: number, hint = SYNTAX_HINT): DftError {
    return this.error("verilog-syntax", message, offset, hint);
  }

  private segmentAt(offset: number): Segment {
    return this.segments.findLast((each) => each.offset <= offset) ?? this.segments[0];
  }
}
