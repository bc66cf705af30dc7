import { placedDesignOf } from "scanloom/sdk/chains";
import { definePlugin } from "scanloom/sdk/plugin";
import { Channels } from "../channels.js";

export default definePlugin({
  name: "count-tracks",
  kind: "checker",
  summary: "Estimate the routing tracks between the rows, and those that the planned chains add.",
  needs: ["netlist", "layout", "scanPlan"],
  provides: ["tracks"],
  run(context) {
    const channels = new Channels(placedDesignOf(context));
    const { tracks } = channels;
    for (const chain of context.get("scanPlan").chains) channels.layChain(channels.spotsOf(chain));
    const chainTracks = channels.tracks - tracks;
    context.metrics({ tracks, chainTracks, addedTracks: chainTracks });
    return { tracks };
  },
});
