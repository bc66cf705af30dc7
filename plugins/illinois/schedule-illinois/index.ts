import { MODE_SCHEDULER } from "scanloom/sdk/atpg";
import { definePlugin } from "scanloom/sdk/plugin";
import { ILLINOIS_LAYERS } from "../layers.js";

export default definePlugin({
  ...MODE_SCHEDULER,
  name: "schedule-illinois",
  summary: "Generate broadcast patterns, and serial ones for the faults that broadcast misses.",
  apply: ILLINOIS_LAYERS,
});
