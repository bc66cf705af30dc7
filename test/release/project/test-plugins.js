/** Prints what `testPlugin` gives for a step, a hook, an exporter and a refusal. */
import { readFileSync } from "node:fs";
import { chainsOf, isDftError } from "scanloom";
import { testPlugin } from "scanloom/testing";
import chainer from "./plugins/chain-by-name.js";
import exporters from "./plugins/exporters.js";
import selector from "./plugins/select-prefix.js";
import veto from "./plugins/veto.js";

const design = Object.fromEntries(
  ["spool.v", "loom.lib"].map((name) => [name, readFileSync(name, "utf8")]),
);
const exporter = (wanted) => exporters.find(({ name }) => name === wanted);

const chained = await testPlugin(chainer, { options: { maxLength: 4 } });
const vetoed = await testPlugin(veto, { design, params: { chains: 3 }, seed: 2 });
const faults = await testPlugin(exporter("my-faults"));
const places = await testPlugin(exporter("my-places"));
const access = await testPlugin(exporter("my-access"), { recipe: "scan-forest" });
const refusal = await testPlugin(selector, { options: { prefixes: ["z"] } }).catch(
  (error) => error,
);

console.log(
  JSON.stringify({
    chains: chained.artifacts.scanPlan.chains.map((chain) => chain.map(({ name }) => name)),
    vetoedLengths: chainsOf(vetoed.artifacts.architecture).map(({ bits }) => bits.length),
    unscanned: vetoed.artifacts.selection.unscanned.map(({ reason }) => reason),
    warnings: chained.warnings,
    faults: [JSON.parse(faults.files["my-faults.json"]).rows.length, faults.metrics.faults],
    places: JSON.parse(places.files["my-places.json"]),
    access: JSON.parse(access.files["my-access.json"]),
    refusal: { isDftError: isDftError(refusal), code: refusal.code, status: refusal.status },
  }),
);
