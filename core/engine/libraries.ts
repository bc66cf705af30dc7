/** Libraries that most runs can do without, and that are slow to load. */
import { createRequire } from "node:module";

const load = createRequire(import.meta.url);

export function yamlLibrary(): typeof import("yaml") {
  return load("yaml");
}

export function ajvLibrary(): typeof import("ajv") {
  return load("ajv");
}
