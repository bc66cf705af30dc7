/** Control and observation points, for fewer patterns or for higher coverage by random ones. */
import type { Family } from "scanloom/sdk/plugin";

/** An observation point, or a control point with the value that it can give its net. */
export type PointKind = "observe" | "force-0" | "force-1";

/** A test point as it was built. */
export interface AddedPoint {
  readonly kind: PointKind;
  /** The paths of its net, and of its flip-flop. */
  readonly net: string;
  readonly flipFlop: string;
  readonly instance: number;
  /** The port that clocks the flip-flop in a test, and the edge there. */
  readonly clock: string;
  readonly edge: string;
  /** The setup slack of the net before any point; `Infinity` if no clock constrains it. */
  readonly slackNs: number;
}

declare module "scanloom/sdk/plugin" {
  interface Artifacts {
    /** The most useful first. */
    testPoints: readonly AddedPoint[];
  }
}

export const TEST_POINTS: Family = {
  plugins: {
    "add-test-points": () => import("./add-test-points/index.js"),
    "write-test-points": () => import("./write-test-points/index.js"),
  },
  artifacts: {
    testPoints: { noun: "test points", remedy: "add `add-test-points` before it" },
  },
};
