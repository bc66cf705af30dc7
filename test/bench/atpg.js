/** Stuck-at test generation at each effort. `--peer atalanta=PATH` and `--peer fan=PATH` add ratios. */
import { benchFile, printHeader, printRow, scanloom } from "./support/measure.js";
import { atalanta, fan } from "./support/peers.js";

/** The testable fault classes of each circuit, decided by CaDiCaL. */
const TESTABLE = {
  c6288: 7710,
  c7552: 7419,
  s1423: 1501,
  s5378: 4563,
  "s9234.1": 6475,
  "s13207.1": 9664,
  "s15850.1": 11336,
  s35932: 35110,
  s38417: 31015,
  "s38584.1": 34797,
  b14: 22646,
  b15: 21261,
  b17: 74667,
};

/** FAN_ATPG does not finish b17 in a useful time. */
const PEERS = [
  { name: "atalanta", run: atalanta, against: ["low", "normal"] },
  { name: "fan", run: fan, against: ["normal"], skipped: "b17" },
];

export default function ({ data, peers }) {
  const efforts = ["low", "normal", "high"];
  const given = PEERS.filter(({ name }) => peers[name]);
  console.log("Patterns, and CPU seconds of the whole process on one thread.");
  printHeader(
    "Circuit",
    "Complete",
    ...efforts,
    ...given.flatMap(({ name, against }) => [
      name,
      ...against.map((effort) => `${effort} / its time`),
    ]),
  );
  for (const [circuit, testable] of Object.entries(TESTABLE)) {
    const file = benchFile(data, circuit);
    const runs = efforts.map((effort) => scanloom("atpg", [file], { effort }));
    const complete = runs.every((run) => run.collapsedDetected === testable && run.aborted === 0);
    const cell = ({ patterns, cpu }) => `${patterns} in ${cpu.toFixed(1)}`;
    const theirs = given.flatMap(({ name, run, against, skipped }) => {
      if (circuit === skipped) return ["", ...against.map(() => "")];
      const result = run(peers[name], file);
      const ratios = against.map((effort) => runs[efforts.indexOf(effort)].cpu / result.cpu);
      return [cell(result), ...ratios.map((ratio) => ratio.toFixed(2))];
    });
    printRow(circuit, complete ? "yes" : "NO", ...runs.map(cell), ...theirs);
  }
}
