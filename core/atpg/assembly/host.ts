/** What the kernel imports. */

/** Called now and then during long work. It may throw, and the kernel is then never used again. */
export declare function checkTime(): void;
