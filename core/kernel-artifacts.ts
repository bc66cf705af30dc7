import type { BegunProgram, KernelHardware, KernelTests } from "./model/kernel-tests.js";
import type { KernelChains, KernelSchedule, KernelTable } from "./model/kernels.js";

declare module "./engine/plugin.js" {
  interface Artifacts {
    kernelTable: KernelTable;
    kernelTests: KernelTests;
    kernelChains: KernelChains;
    kernelSchedule: KernelSchedule;
    kernelHardware: KernelHardware;
    begunProgram: BegunProgram;
  }
}

export const KERNEL_HELP = {
  kernelTable: { noun: "a kernel table", remedy: "add `read-kernels` or `find-kernels` before it" },
  kernelTests: { noun: "patterns for each kernel", remedy: "add `find-kernels` before it" },
  kernelChains: { noun: "chains for the kernels", remedy: "add `chain-kernels` before it" },
  kernelSchedule: { noun: "a schedule of the kernels", remedy: "add `schedule-kernels` before it" },
  begunProgram: { noun: "the start of a program", remedy: "add `apply-sessions` before it" },
  kernelHardware: {
    noun: "the hardware of a schedule",
    remedy: "add `insert-kernel-scan` before it",
  },
};
