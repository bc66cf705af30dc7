/** The artifacts of a test flow, added to the engine's empty list. */
import type { TestModel } from "./compute/test-model/test-model.js";
import type { ArtifactName } from "./engine/plugin.js";
import type { Architecture } from "./model/architecture.js";
import type { Baseline } from "./model/baseline.js";
import type { Comparison } from "./model/comparison.js";
import type { Constraints } from "./model/constraints.js";
import type { DelayTests } from "./model/delay-tests.js";
import type { FaultList } from "./model/faults.js";
import type { Geometry } from "./model/geometry.js";
import type { Layout } from "./model/layout.js";
import type { Library } from "./model/library.js";
import type { Netlist } from "./model/netlist.js";
import type { FreePath, PartialScan } from "./model/partial-scan.js";
import type { PatternSet } from "./model/patterns.js";
import type { Program } from "./model/program.js";
import type { RegisterGraph } from "./model/register-graph.js";
import type { ScanPlan, Selection } from "./model/scan-plan.js";
import type { ScanStub } from "./model/scan-stubs.js";
import type { TestRules } from "./model/test-rules.js";
import type { ScanTap, Timing } from "./model/timing.js";
import type { BegunProgram, KernelHardware, KernelTests } from "./model/kernel-tests.js";
import type { KernelChains, KernelSchedule, KernelTable } from "./model/kernels.js";
import type {
  DesignChoice,
  EmbeddedPartition,
  Partition,
  SelfTest,
  SelfTestDesign,
  SelfTestPlan,
} from "./model/self-test.js";
import type { ForestPlan, ScanAccess, SegmentPlan } from "./model/scan-access.js";

declare module "./engine/plugin.js" {
  interface Artifacts {
    library: Library;
    geometry: Geometry;
    netlist: Netlist;
    layout: Layout;
    constraints: Constraints;
    rules: TestRules;
    scanStubs: readonly ScanStub[];
    selection: Selection;
    scanPlan: ScanPlan;
    architecture: Architecture;
    testModel: TestModel;
    faults: FaultList;
    patterns: PatternSet;
    program: Program;
    timing: Timing;
    scanTaps: readonly ScanTap[];
    delayTests: DelayTests;
    registerGraph: RegisterGraph;
    baseline: Baseline;
    comparison: Comparison;
    partialScan: PartialScan;
    /** Each from its first flip-flop, which `selection` lists for the whole path until they are joined. */
    freePaths: readonly FreePath[];
    kernelTable: KernelTable;
    kernelTests: KernelTests;
    kernelChains: KernelChains;
    kernelSchedule: KernelSchedule;
    kernelHardware: KernelHardware;
    begunProgram: BegunProgram;
    partitions: readonly Partition[];
    embeddings: readonly EmbeddedPartition[];
    designFront: readonly SelfTestDesign[];
    designChoice: DesignChoice;
    selfTestPlan: SelfTestPlan;
    selfTest: SelfTest;
    forestPlan: ForestPlan;
    segmentPlan: SegmentPlan;
    scanAccess: ScanAccess;
  }
}

export const ARTIFACT_HELP: Record<ArtifactName, { noun: string; remedy: string }> = {
  library: { noun: "a library", remedy: "add `read-liberty` before it" },
  geometry: { noun: "the cells' sizes", remedy: "give the library's LEF files" },
  netlist: { noun: "a design", remedy: "give a Verilog, DEF, .bench or BLIF file" },
  layout: { noun: "a layout", remedy: "give a DEF or add a placer" },
  constraints: { noun: "constraints", remedy: "give an SDC file" },
  rules: { noun: "a rule check", remedy: "add `check-rules` before it" },
  scanStubs: { noun: "a SCANDEF", remedy: "add `read-scandef` before it" },
  selection: { noun: "a choice of flip-flops", remedy: "add a selector before it" },
  scanPlan: { noun: "planned chains", remedy: "add a chainer before it" },
  architecture: { noun: "scan chains", remedy: "add `insert-scan` or `trace-chains` before it" },
  testModel: { noun: "a test model", remedy: "add `model-test` before it" },
  faults: { noun: "graded faults", remedy: "add a generator before it" },
  patterns: { noun: "patterns", remedy: "add a generator before it" },
  program: { noun: "a test program", remedy: "add a scheduler before it" },
  timing: { noun: "a timing analysis", remedy: "add `analyse-timing` before it" },
  delayTests: { noun: "path-delay tests", remedy: "add `find-paths` before it" },
  scanTaps: { noun: "tap points", remedy: "add `tap-scan` before it" },
  registerGraph: { noun: "a register graph", remedy: "add `find-registers` before it" },
  baseline: { noun: "a full-scan baseline", remedy: "add `model-baseline` before it" },
  comparison: { noun: "a comparison", remedy: "add `compare-methods` before it" },
  partialScan: { noun: "a partial-scan choice", remedy: "add a partial-scan selector before it" },
  freePaths: { noun: "free scan paths", remedy: "add `select-free` before it" },
  kernelTable: { noun: "a kernel table", remedy: "add `read-kernels` or `find-kernels` before it" },
  kernelTests: { noun: "patterns for each kernel", remedy: "add `find-kernels` before it" },
  kernelChains: { noun: "chains for the kernels", remedy: "add `chain-kernels` before it" },
  kernelSchedule: { noun: "a schedule of the kernels", remedy: "add `schedule-kernels` before it" },
  begunProgram: { noun: "the start of a program", remedy: "add `apply-sessions` before it" },
  kernelHardware: {
    noun: "the hardware of a schedule",
    remedy: "add `insert-kernel-scan` before it",
  },
  forestPlan: { noun: "planned scan trees", remedy: "add `plan-forest` before it" },
  segmentPlan: { noun: "planned segments", remedy: "add `plan-illinois` before it" },
  scanAccess: {
    noun: "scan hardware beyond plain chains",
    remedy: "add `insert-forest` or `insert-illinois` before it",
  },
  partitions: { noun: "kernels for self-test", remedy: "add `partition-self-test` before it" },
  embeddings: { noun: "embedded kernels", remedy: "add `embed-kernels` before it" },
  designFront: { noun: "explored designs", remedy: "add `explore-designs` before it" },
  designChoice: { noun: "a chosen design", remedy: "add `select-design` before it" },
  selfTestPlan: { noun: "a self-test plan", remedy: "add `plan-self-test` before it" },
  selfTest: { noun: "self-test hardware", remedy: "add `insert-self-test` before it" },
};

/** Plain data that refers to a design by numbers and names alone, so that the cache can store it. */
export const STORABLE_ARTIFACTS = new Set<ArtifactName>([
  "rules",
  "selection",
  "scanPlan",
  "partialScan",
  "freePaths",
  "architecture",
  "baseline",
  "faults",
  "patterns",
  "program",
]);
