/**
 * What the product and its plugins add to by declaration merging. The entry points export this file
 * with `*`: TypeScript loses merges that reach one interface through several named re-exports.
 */

/** The artifacts that steps pass on, by name. Add your own by declaration merging. */
export interface Artifacts {}

/** The hooks of a run, by name. The engine and the test domain each merge theirs in. */
export interface Hooks {}

/** What a step can bring into a flow that other steps may be unable to work with, by name. */
export interface Traits {}
