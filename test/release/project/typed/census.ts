import { chainsOf, definePlugin } from "scanloom";
import type {
  Architecture,
  Artifacts,
  FaultList,
  Hooks,
  ReportSection,
  StepContext,
} from "scanloom";

interface Census {
  readonly unit: "bits" | "cells";
  readonly scale: number;
  readonly lowFaults: number;
  readonly donePort?: string;
  readonly signatureBits?: number;
  readonly serialBits?: number;
}

declare module "scanloom" {
  interface Artifacts {
    census: Census;
  }
}

function signatureBits({ signatures }: Artifacts["selfTest"]): number {
  return signatures.reduce((sum, signature) => sum + signature.length, 0);
}

function serialOf({ broadcast }: Artifacts["scanAccess"]): Architecture | undefined {
  return broadcast?.serial;
}

function lowFaults(context: StepContext<"faults">): number {
  const faults: FaultList = context.get("faults");
  const sites: Int32Array = faults.sites;
  return faults.status.filter((_, fault) => (fault & 1) === 0 && fault >> 1 < sites.length).length;
}

const take = definePlugin({
  name: "take-census",
  kind: "checker",
  summary: "Count the test hardware.",
  options: {
    type: "object",
    additionalProperties: false,
    required: ["unit"],
    properties: { unit: { enum: ["bits", "cells"] }, scale: { type: "integer", default: 2 } },
  },
  needs: ["faults"],
  provides: ["census"],
  run(context, { unit, scale }) {
    const [selfTest, access] = [context.find("selfTest"), context.find("scanAccess")];
    const serial = access && serialOf(access);
    return {
      census: {
        unit,
        scale,
        lowFaults: lowFaults(context),
        donePort: selfTest?.ports.done,
        signatureBits: selfTest && signatureBits(selfTest),
        serialBits: serial && chainsOf(serial)[0].bits.length,
      },
    };
  },
});

const write = definePlugin({
  name: "write-census",
  kind: "exporter",
  summary: "Write the count.",
  needs: ["census"],
  writes: ["census.json"],
  apply(hooks: Hooks) {
    hooks.report.tap("census", (sections: ReportSection[]) => {
      sections.push({ title: "Census", text: "Counted." });
    });
  },
  async run(context) {
    // @ts-expect-error: it is not among the needs.
    void (() => context.get("netlist"));
    // @ts-expect-error: an artifact has its own type, and not `any`.
    void context.find("scanAccess")?.noSuchField;
    await context.write("census.json", JSON.stringify(context.get("census")));
  },
});

export default [take, write];
