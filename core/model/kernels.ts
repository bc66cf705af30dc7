/** Parts of a design that are tested apart, and the registers through which each is tested. */

export interface KernelRegister {
  readonly name: string;
  readonly flipFlops: number;
}

export interface Kernel {
  readonly name: string;
  readonly patterns: number;
  /** Indexes into the table's registers: those that feed it, and those that capture from it. */
  readonly drivers: readonly number[];
  readonly receivers: readonly number[];
  /** The most unscanned registers on a path through it: clocks to wait before a capture. */
  readonly depth: number;
}

export interface KernelTable {
  readonly registers: readonly KernelRegister[];
  readonly kernels: readonly Kernel[];
}
