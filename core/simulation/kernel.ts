import { readFileSync } from "node:fs";
import { packagePath } from "../package-root.js";

export const PAGE_BYTES = 65536;

let kernelModule: WebAssembly.Module | undefined;

/** The exports of a new instance of the WebAssembly kernels, which has a memory of its own. */
export function newKernel(): WebAssembly.Exports {
  kernelModule ??= new WebAssembly.Module(
    readFileSync(packagePath("dist", "fault-simulator.wasm")),
  );
  return new WebAssembly.Instance(kernelModule).exports;
}
