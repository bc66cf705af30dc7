/**
 * Compiles TypeScript for Jest. In its sandbox each use of a global goes through an interceptor,
 * which slows tight loops down several times, so every module first takes its own copies.
 */
import swc from "@swc/jest";

const GLOBALS =
  "Array, Boolean, Float32Array, Float64Array, Infinity, Int32Array, Map, Math, Number, Object, Set, String, Uint8Array, undefined";
const PROLOGUE = `const { ${GLOBALS} } = globalThis;`;

const compiler = swc.createTransformer({
  jsc: { parser: { syntax: "typescript" }, target: "es2022" },
});

export default {
  getCacheKey: (source, ...rest) => compiler.getCacheKey(PROLOGUE + source, ...rest),
  process: (source, ...rest) => compiler.process(source.replace(/^(?!#!)/, PROLOGUE), ...rest),
};
