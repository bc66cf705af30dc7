import { MODE_SCHEDULER } from "scanloom/sdk/atpg";
import { definePlugin } from "scanloom/sdk/plugin";
import { FOREST_LAYERS } from "../layers.js";

export default definePlugin({
  ...MODE_SCHEDULER,
  name: "schedule-forest",
  summary: "Generate patterns for a scan forest, and more for what its XOR trees hide.",
  apply: FOREST_LAYERS,
});
