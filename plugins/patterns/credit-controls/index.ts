import { testModelsOf } from "scanloom/sdk/circuit";
import { definePlugin } from "scanloom/sdk/plugin";
import { BLOCKED, coverageMetrics, IMPLIED, modelsIn, withFurther } from "scanloom/sdk/test";
import { TRANSITION } from "../transition.js";
import { clockClasses, scanPathClasses } from "./lines.js";
import { scanEnableClasses } from "./scan-enables.js";

export default definePlugin({
  name: "credit-controls",
  kind: "verifier",
  summary:
    "Call `implied` the transition faults on clocks, scan paths and scan enables with which the program would fail.",
  needs: ["testModel", "patterns", "program", "faults"],
  provides: ["faults"],
  run(context) {
    const [given, set] = [context.get("faults"), context.get("patterns")];
    const model = testModelsOf(context.get("testModel")).find(
      ({ faultModel }) => faultModel === TRANSITION.name,
    );
    if (!model?.architecture?.cells.length) return { faults: given };
    const faults = withFurther(
      modelsIn(given).map((list) => {
        if (list.model !== TRANSITION.name) return list;
        const shown = new Set([
          ...clockClasses(model, list),
          ...scanPathClasses(model, context.get("program")),
          ...scanEnableClasses(model, set),
        ]);
        const status = list.status.map((each, fault) =>
          each >= BLOCKED && shown.has(list.faultClass[fault]) ? IMPLIED : each,
        );
        return { ...list, status };
      }),
    );
    context.metrics(coverageMetrics(faults));
    return { faults };
  },
});
