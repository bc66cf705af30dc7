import { placedDesignOf } from "scanloom/sdk/chains";
import { definePlugin } from "scanloom/sdk/plugin";
import { Channels } from "../channels.js";

export default definePlugin({
  name: "count-added-tracks",
  kind: "checker",
  summary: "Estimate the tracks that the finished layout needs beyond those of `count-tracks`.",
  needs: ["netlist", "layout", "tracks"],
  run(context) {
    const { tracks } = new Channels(placedDesignOf(context));
    context.metrics({ addedTracks: tracks - context.get("tracks") });
  },
});
