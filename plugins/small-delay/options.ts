/** The name of the fault model whose faults are paths. */
export const MODEL_NAME = "small-delay";

/** The options that the search and the measurement must agree on. */
export const TIMING_OPTIONS = {
  slackShare: {
    type: "number",
    exclusiveMinimum: 0,
    maximum: 1,
    default: 0.2,
    description:
      "A fault is critical if its least slack is within this share of the period, or of the longest path if that is shorter.",
  },
  capturePeriodNs: {
    type: "number",
    exclusiveMinimum: 0,
    description: "From launch to capture, for all clocks; by default each has its own period.",
  },
} as const;

export interface TimingOptions {
  readonly slackShare: number;
  readonly capturePeriodNs?: number;
}
