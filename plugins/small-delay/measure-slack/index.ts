import { NEEDS_FULL_SCAN, setUnder } from "scanloom/sdk/atpg";
import { testModelsOf } from "scanloom/sdk/circuit";
import { definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { launchOf, modelsIn } from "scanloom/sdk/test";
import { MODEL_NAME, TIMING_OPTIONS } from "../options.js";
import { noAtSpeedModel, TIMED_NEEDS, timedTestOf, type TimedTest } from "../timed-test.js";
import { figuresOf, timedFaultsOf, type Figures } from "./figures.js";
import { slackRows, slackSection, summaryLine } from "./summary.js";
import { TestedSlack } from "./tested-slack.js";

/** What to tell the user if the program captures too late for long paths to be of use. */
function lateCaptureWarning({ longest, hasPeriod }: TimedTest): string | undefined {
  const { delayNs, periodNs } = longest;
  const remedy = "Set `capturePeriodNs` to the period that the chip must meet.";
  if (!hasPeriod)
    return `no SDC gives a clock, so paths are timed against the period of the timing analysis, but the program captures at its default period. ${remedy}`;
  if (delayNs < periodNs / 2)
    return `the longest path takes ${delayNs.toFixed(3)} of ${periodNs.toFixed(3)} ns, so no delay below ${(periodNs - delayNs).toFixed(3)} ns can show. ${remedy}`;
  return undefined;
}

export default definePlugin({
  name: "measure-slack",
  kind: "checker",
  summary:
    "Grade the at-speed patterns by timing: the slack that they leave untested at each fault.",
  options: optionsOf(TIMING_OPTIONS),
  needs: [...TIMED_NEEDS, "patterns", "faults", "testModel"],
  uses: ["modes"],
  writes: ["slack.tsv"],
  refuses: NEEDS_FULL_SCAN,
  async run(context, options) {
    const model = testModelsOf(context.get("testModel")).find(({ faults }) => faults.atSpeed);
    if (!model) throw noAtSpeedModel();
    const test = timedTestOf(context, model.architecture!, model.launch, options);
    const warning = lateCaptureWarning(test);
    if (warning) context.warn(warning);

    const lists = modelsIn(context.get("faults"));
    const faults = timedFaultsOf(
      test,
      lists.find(({ atSpeed }) => atSpeed)!,
    );
    context.metrics({
      timedFaults: faults.length,
      criticalFaults: faults.filter(({ isCritical }) => isCritical).length,
    });
    if (faults.length === 0)
      return context.warn("the patterns detect no fault on a timed path, so no slack is tested.");

    const set = setUnder(model, context.get("patterns"));
    const tested = new TestedSlack(test);
    const figuresAfter = async (from: number, to: number): Promise<Figures> => {
      const patterns = set.patterns
        .slice(from, to)
        .filter((pattern) => launchOf(set, pattern) === model.launch);
      for (let done = 0; done < patterns.length; done += tested.width) {
        tested.add(patterns.slice(done, done + tested.width));
        await context.progress(from + done, set.patterns.length, "patterns");
      }
      return figuresOf(faults, tested.slackNs);
    };
    const topUp = lists.find((list) => list.model === MODEL_NAME)?.share;
    const before = topUp && (await figuresAfter(0, topUp.after));
    const now = await figuresAfter(topUp?.after ?? 0, set.patterns.length);

    const earlier = Object.entries(before ?? {}).map(
      ([name, value]) => [name.replace(/(Ns)?$/, "Before$1"), value] as const,
    );
    context.metrics({ ...now, ...Object.fromEntries(earlier) });
    context.hooks.note.call(summaryLine(now, before));
    context.hooks.report.tap("measure-slack", (sections) => {
      sections.push(slackSection(now, before));
    });
    await context.write("slack.tsv", slackRows(test.graph.netlist, faults, tested.slackNs));
  },
});
