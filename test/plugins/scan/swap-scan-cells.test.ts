import { dataPath, fileWith, testWith } from "../../support/environment.js";
import { runBuilt } from "../../support/run.js";
import { SHUTTLE } from "./support.js";
import { macroSizes, overlaps, parseDef } from "../placers/checker.js";
import { LOOM, SKY130 } from "../placers/support.js";

const SWAP_LATE = JSON.stringify({
  version: 1,
  extends: "scan",
  steps: ["swap-scan-cells", "place-scan-cells"].map((id) => ({ id, when: "false" })),
});

/** From origin to origin of successive flip-flops, by the written scan.def and layout.def. */
function writtenLengthUm({ read }, files) {
  const { cells, units } = parseDef(read("layout.def"), macroSizes(files));
  const origins = read("scan.def")
    .split(/\s+/)
    .filter((word) => !word.startsWith("test_buffer"))
    .flatMap((word) => cells.get(word) ?? []);
  const hop = (to, at) => Math.abs(to.x - origins[at].x) + Math.abs(to.y - origins[at].y);
  return origins.slice(1).reduce((sum, to, at) => sum + hop(to, at), 0) / units;
}

test("the order is chosen on the positions that layout.def has", () => {
  const steps = [{ use: "place-rows", with: { scanRoom: 0, rounds: 10, utilisation: 0.3 } }];
  const placing = JSON.stringify({
    version: 1,
    extends: "read",
    steps: [...steps, { use: "write-def" }],
  });
  const bare = SHUTTLE.slice(0, 3);
  const crowded = runBuilt(fileWith("place.yaml", placing), bare).read("layout.def");
  const files = [...bare, fileWith("crowded.def", crowded)];
  const early = runBuilt("scan", files, { atpg: false, chains: 1 });
  const late = runBuilt(fileWith("late.yaml", SWAP_LATE), files, { atpg: false, chains: 1 });
  const { chainWireUm, addedArea, widenedCells } = early.result.metrics;
  expect(writtenLengthUm(early, LOOM)).toBeCloseTo(chainWireUm, 2);
  expect(chainWireUm).toBeLessThan(writtenLengthUm(late, LOOM));
  expect(late.result.metrics).toMatchObject({ addedArea, widenedCells });
  const farReaching = runBuilt("scan", files, { atpg: false, chains: 1, reach: 10_000 });
  expect(farReaching.result.metrics.shiftedCells).toBe(0);
  expect(early.result.warnings).toEqual(late.result.warnings);
  expect(early.read("layout.def")).not.toContain("zero_");
});

testWith("data")("scan cells that fit between no two taps are not used", () => {
  const [verilog, def] = ["caravel_clocking.v", "caravel_clocking.def.gz"].map((name) =>
    dataPath(`designs/sky130hd/caravel_clocking/${name}`),
  );
  const { result, read } = runBuilt("scan", [...SKY130, verilog, def], { atpg: false });
  expect(result.metrics).toMatchObject({ scanFlipFlops: 57, unplacedCells: 0 });
  expect(overlaps(parseDef(read("layout.def"), macroSizes(SKY130)))).toEqual([]);
  const about = (pattern) => result.warnings.filter((warning) => pattern.test(warning));
  expect(about(/sdfrtp_2.*narrower scan cells/)).toHaveLength(1);
  expect(about(/sdfstp_1.*multiplexers/)).toHaveLength(1);
  expect(about(/Removed the routes/)).toHaveLength(1);
});
