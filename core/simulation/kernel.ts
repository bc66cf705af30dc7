import { readFileSync } from "node:fs";
import { packagePath } from "../package-root.js";

export const PAGE_BYTES = 65536;

const modules = new Map<string, WebAssembly.Module>();

/** The exports of a new instance of a WebAssembly kernel, which has a memory of its own. */
export function newKernel(
  name: "fault-simulator" | "search" = "fault-simulator",
  imports?: WebAssembly.Imports,
): WebAssembly.Exports {
  if (!modules.has(name))
    modules.set(name, new WebAssembly.Module(readFileSync(packagePath("dist", `${name}.wasm`))));
  return new WebAssembly.Instance(modules.get(name)!, imports).exports;
}
