/** Choosing flip-flops: their graph, and the registers that they form. */
export { breakCycles } from "../circuit/structure/break-cycles.js";
export { scanCostOf, type Candidates } from "../circuit/structure/choice.js";
export { DataPaths } from "../circuit/structure/data-paths.js";
export { limitDepth } from "../circuit/structure/depth-limit.js";
export { FlipFlopGraph } from "../circuit/structure/flip-flop-graph.js";
export { findLoadEnables } from "../circuit/structure/load-enables.js";
export { findRegisterGraph, multiplexerPins } from "../circuit/structure/register-graph.js";
export { pathLengths } from "../circuit/structure/shift-schedule.js";
export { registerWords } from "../circuit/structure/words.js";
export { refuseChains, Selector, SELECTOR_OPTIONS } from "../steps/selector.js";
