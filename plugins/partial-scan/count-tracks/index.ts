import { placedDesignOf } from "scanloom/sdk/chains";
import { centresUm } from "scanloom/sdk/layout";
import { definePlugin } from "scanloom/sdk/plugin";
import { Channels } from "../channels.js";

export default definePlugin({
  name: "count-tracks",
  kind: "checker",
  summary: "Estimate the routing tracks between the rows, and those that the planned chains add.",
  needs: ["netlist", "layout", "scanPlan"],
  run(context) {
    const design = placedDesignOf(context);
    const channels = new Channels(design);
    const { tracks } = channels;
    for (const chain of context.get("scanPlan").chains) {
      const spots = centresUm(design, chain).map((point) => channels.spotOf(point));
      for (let at = 1; at < spots.length; at++)
        channels.lay(channels.roomiest(spots[at - 1], spots[at]), 1);
    }
    context.metrics({ tracks, addedTracks: channels.tracks - tracks });
  },
});
