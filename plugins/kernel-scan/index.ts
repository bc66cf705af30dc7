/** Chains and sessions for parts of a design that need unequal numbers of patterns. */
import { AGAIN, planKind, type Family } from "scanloom/sdk/plugin";
import type { KernelHardware, KernelTests, KernelTrial } from "./model/kernel-tests.js";
import type { KernelChains, KernelSchedule, KernelTable } from "./model/kernels.js";

export type {} from "./layers.js";

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    kernelTable: KernelTable;
    kernelTests: KernelTests;
    kernelChains: KernelChains;
    kernelSchedule: KernelSchedule;
    kernelHardware: KernelHardware;
    kernelTrial: KernelTrial;
  }
}

export const KERNEL_SCAN: Family = {
  plugins: {
    "apply-sessions": () => import("./apply-sessions/index.js"),
    "chain-kernels": () => import("./chain-kernels/index.js"),
    "find-kernels": () => import("./find-kernels/index.js"),
    "fit-kernel-chains": () => import("./fit-kernel-chains/index.js"),
    "insert-kernel-scan": () => import("./insert-kernel-scan/index.js"),
    "prefer-plain-scan": () => import("./prefer-plain-scan/index.js"),
    "read-kernels": () => import("./read-kernels/index.js"),
    "schedule-kernels": () => import("./schedule-kernels/index.js"),
    "write-test-plan": () => import("./write-test-plan/index.js"),
  },
  taps: { test: async () => (await import("./layers.js")).KERNEL_LAYERS },
  artifacts: {
    kernelTable: {
      noun: "a kernel table",
      remedy: "add `read-kernels` or `find-kernels` before it",
      follows: { selection: AGAIN },
      until: "architecture",
    },
    kernelTests: planKind("patterns for each kernel", "find-kernels", "selection", "architecture"),
    kernelChains: planKind(
      "chains for the kernels",
      "chain-kernels",
      "kernelTable",
      "architecture",
    ),
    kernelSchedule: planKind(
      "a schedule of the kernels",
      "schedule-kernels",
      "kernelChains",
      "architecture",
    ),
    kernelTrial: { noun: "a trial of the program", remedy: "add `prefer-plain-scan` before it" },
    kernelHardware: {
      noun: "the hardware of a schedule",
      remedy: "add `insert-kernel-scan` before it",
    },
  },
};
