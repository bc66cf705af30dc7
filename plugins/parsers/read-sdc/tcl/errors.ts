/** The ways in which a command can end without a result. A reason is a clause, with no full stop. */
import { quoted } from "scanloom/sdk/plugin";

export interface Place {
  readonly file: string;
  readonly line: number;
}

/** An error as Tcl itself would raise it. */
export class TclError extends Error {}

/** Ends the reading unless it is caught: the script's own `error`, or a file that is not there. */
export class Raised extends TclError {
  constructor(
    message: string,
    readonly ifUncaught = `the file stops with the error ${quoted(message)}.`,
  ) {
    super(message);
  }
}

/** What Tcl or a timing tool might do, but this interpreter cannot. `catch` must not hide it. */
export class Unsupported extends Error {}

/** Ends the reading. Without a place, it is that of the command that is running. */
export class Fatal extends Error {
  constructor(
    message: string,
    readonly place?: Place,
  ) {
    super(message);
  }
}
