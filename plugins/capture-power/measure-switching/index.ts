import { setUnder } from "scanloom/sdk/atpg";
import { testModelsOf } from "scanloom/sdk/circuit";
import { mostOf, sumOf } from "scanloom/sdk/math";
import { counted, definePlugin } from "scanloom/sdk/plugin";
import { launchOf } from "scanloom/sdk/test";
import { Launches } from "../launches.js";

export default definePlugin({
  name: "measure-switching",
  kind: "verifier",
  summary:
    "Report how many flip-flops the launches switch, and warn of those that break the limit.",
  needs: ["testModel", "patterns", "switchingLimit"],
  run(context) {
    const model = testModelsOf(context.get("testModel")).find(({ launch }) => launch !== "none");
    if (!model) return;
    const set = setUnder(model, context.get("patterns"));
    const own = set.patterns.filter((pattern) => launchOf(set, pattern) === model.launch);
    const launches = new Launches(model);
    const shares = launches
      .of(own.map(({ inputs }) => inputs))
      .map(({ switched }) => (100 * switched) / Math.max(1, launches.columns.length));
    const [peakSwitching, meanSwitching] = [
      mostOf(shares, (share) => share),
      sumOf(shares, (share) => share) / Math.max(1, shares.length),
    ].map((share) => Number(share.toFixed(2)));
    context.metrics({ peakSwitching, meanSwitching });
    context.hooks.note.call(
      `Launches  switch ${meanSwitching}% of the scan flip-flops, and at most ${peakSwitching}%`,
    );
    const limit = context.get("switchingLimit");
    const over = shares.filter((share) => share > limit + 1e-9).length;
    if (over > 0)
      context.warn(`the limit of ${limit}% on switching is broken by ${counted(over, "pattern")}.`);
  },
});
