/** The public API. Whatever is exported here stays supported. */
export type {} from "../plugins/index.js";
export type {} from "./compatibility.js";

export { runRecipe } from "./scanloom.js";
export type { RunRequest } from "./scanloom.js";
export { DftError, isDftError } from "./errors.js";
export { definePlugin } from "./engine/plugin.js";
export type * from "./engine/names.js";
export type { ArtifactReader, Plugin, StepContext } from "./engine/plugin.js";
export type { InputFile } from "./engine/input-file.js";
export type { RunResult } from "./engine/result.js";
export type { RunOutcome } from "./engine/run.js";

export { chainsOf } from "./model/architecture.js";
export type { Architecture, Chain, ScanCell } from "./model/architecture.js";
export type { Constraints } from "./model/constraints.js";
export type { FaultList } from "./model/faults.js";
export type { Geometry } from "./model/geometry.js";
export { pinPositionUm } from "./model/layout.js";
export type { Layout } from "./model/layout.js";
export type { Cell, Library } from "./model/library.js";
export { instancePath } from "./model/names.js";
export { cellOf, instanceCount } from "./model/netlist.js";
export type { Netlist } from "./model/netlist.js";
export { NetlistEditor } from "./model/netlist-editor.js";
export type { Column, Pattern, PatternSet } from "./model/patterns.js";
export { portBits } from "./model/ports.js";
export { expandProgram } from "./model/program.js";
export type { Program } from "./model/program.js";
export type { ReportSection } from "./model/report.js";
export type { ScanElement, ScanPlan, Selection } from "./model/scan-plan.js";
export type { TestRules } from "./model/test-rules.js";
