import { dataPath, fileWith, folderWith, testWith } from "../../support/environment.js";
import { writePlacedDesign } from "../../support/large-design.js";
import { runBuilt, runSteps } from "../../support/run.js";
import { disagreements, macroSizes, offSites, overlaps, parseDef, readText } from "./checker.js";
import { example, LOOM, NANGATE } from "./support.js";

const SHUTTLE = [...LOOM, example("shuttle.v")];

/** Places, and then reads the written DEF back beside the netlist. */
async function place(files, options = {}, use = "place-rows") {
  const steps = [{ use, with: options }, { use: "write-def" }];
  const { result, read } = await runSteps(steps, files);
  const text = read("layout.def");
  const def = parseDef(text, macroSizes(files));
  const again = await runSteps([], [...files, fileWith("placed.def", text)]);
  expect(again.result.warnings.filter((warning) => warning.includes("placed.def"))).toEqual([]);
  expect(disagreements(def, again.artifacts.netlist)).toEqual([]);
  expect(overlaps(def)).toEqual([]);
  const inRows = [...def.cells.values()].filter(({ status }) => status !== "FIXED");
  expect(offSites(def, inRows)).toEqual([]);
  const pins = [...def.pins.values()];
  expect(new Set(pins.map(({ x, y }) => `${x} ${y}`)).size).toBe(pins.length);
  expect(pins.filter(({ x, y }) => !(x * y === 0 || x === def.die[2] || y === def.die[3]))).toEqual(
    [],
  );
  const usedWidth = inRows.reduce((sum, { width }) => sum + width, 0);
  const utilisation = usedWidth / def.rows.reduce((sum, { x, end }) => sum + end - x, 0);
  return { ...result, def, text, utilisation };
}

let shuttle;
const placedShuttle = () => (shuttle ??= place(SHUTTLE));

/** Half-perimeter length between the cells' middles, in microns. */
function lengthUm({ nets, cells, pins, units }) {
  let total = 0;
  for (const net of nets.values()) {
    const points = net.pins.map((pin) => {
      const [owner, name] = pin.split(" ");
      const { x, y, width = 0, height = 0 } = owner === "PIN" ? pins.get(name) : cells.get(owner);
      return [x + width / 2, y + height / 2];
    });
    for (const axis of points.length > 0 ? [0, 1] : []) {
      const values = points.map((point) => point[axis]);
      total += Math.max(...values) - Math.min(...values);
    }
  }
  return total / units;
}

test("the example is placed legally, and the same way each time", async () => {
  const { text, def, metrics, utilisation } = await placedShuttle();
  expect(utilisation).toBeCloseTo(0.6, 2);
  expect(metrics.wirelengthUm / lengthUm(def)).toBeCloseTo(1, 1);
  expect(def.specialNets.get("VDD").pins).toEqual(["* VDD"]);
  expect(text === (await place(SHUTTLE)).text).toBe(true);
});

test("a full, flat core is still legal", async () => {
  const { def, utilisation } = await place(SHUTTLE, {
    utilisation: 0.97,
    aspect: 0.25,
    rounds: 20,
  });
  expect(utilisation).toBeCloseTo(0.97, 2);
  expect((def.rows.length * 2400) / (def.rows[0].end - def.rows[0].x)).toBeCloseTo(0.25, 1);
});

test("a mesh comes out within half again of its best length", async () => {
  const size = 20;
  const net = (x, y) => (x < 0 || y < 0 ? "1'b0" : `n_${x}_${y}`);
  const gates = Array.from({ length: size * size }, (_, index) => {
    // The order in the file gives no hint of the mesh.
    const place = (index * 173) % (size * size);
    const [x, y] = [place % size, Math.floor(place / size)];
    return `lm_mux2 g${index} (.I0(${net(x - 1, y)}), .I1(${net(x, y - 1)}), .O(${net(x, y)}));`;
  });
  const ports = [net(0, 0), net(size - 1, 0), net(size - 1, size - 1), net(0, size - 1)];
  const verilog = `module mesh(${ports}); output ${ports};\n${gates.join("\n")}\nendmodule`;
  const { def } = await place([...LOOM, fileWith("mesh.v", verilog)], { utilisation: 0.9 });
  def.nets.delete("zero_");
  // As a grid of abutting cells, each net spans one cell's width and one cell's height.
  expect(lengthUm(def)).toBeLessThan(1.5 * size * (size - 1) * (2.1 + 2.4));
});

const IDLE_GATES = [..."abcdefgh"].map((name) => `lm_inv ${name} ();`).join(" ");
const ODD_DESIGNS = [
  ["no cells", "module t(a, b); input a; output b; assign b = a; endmodule"],
  ["no nets", `module t; ${IDLE_GATES} endmodule`],
  [
    "one wide cell",
    `module t; wire w; lm_flop k (.OUT(w)); lm_inv m (.I(w)); ${IDLE_GATES} endmodule`,
  ],
  ["no ports", "module t; wire a; lm_inv g (.I(a), .O()); lm_flop f (.OUT(a)); endmodule"],
  [
    "far more ports than cells",
    "module t(a, b); input [499:0] a; output b; lm_inv g (.I(a[7]), .O(b)); endmodule",
  ],
  [
    "hierarchy",
    `module s(a, b); input a; output b; wire w; lm_inv g (.I(a), .O(w)); lm_inv h (.I(w), .O(b)); endmodule
     module t(a, b); input a; output b; wire w; s one (a, w); s \\two[0] (w, b); endmodule`,
  ],
];

test.each(ODD_DESIGNS)("places a design with %s", async (_, verilog) => {
  const { def } = await place([...LOOM, fileWith("t.v", verilog)], { utilisation: 0.98 });
  expect(def.rows.length).toBeGreaterThan(0);
});

describe("graywolf", () => {
  testWith("graywolf")("places the example legally, and within half again", async () => {
    const { def, utilisation } = await place(SHUTTLE, {}, "place-graywolf");
    expect(utilisation).toBeCloseTo(0.6, 2);
    expect(lengthUm(def)).toBeLessThan(1.5 * lengthUm((await placedShuttle()).def));
  });

  for (const [name, verilog] of ODD_DESIGNS) {
    testWith("graywolf")(`places a design with ${name}`, async () => {
      const { def } = await place([...LOOM, fileWith("t.v", verilog)], {}, "place-graywolf");
      expect(def.rows.length).toBeGreaterThan(0);
    });
  }

  testWith("graywolf")("is chosen by `placer`, and repeats itself", () => {
    const params = { order: "wirelength", placer: "graywolf", atpg: false };
    const [verilog] = writePlacedDesign(folderWith(), 12);
    const [first, second] = [1, 2].map(() => runBuilt("scan", [...LOOM, verilog], params));
    const { steps, metrics } = first.result;
    expect(second.read("layout.def")).toBe(first.read("layout.def"));
    expect(steps.map((step) => step.plugin)).toContain("place-graywolf");
    expect(metrics.unplacedCells).toBe(0);
  });
});

test("without LEF, sizes come from areas", async () => {
  const files = [example("loom.lib"), example("shuttle.v")];
  const { artifacts } = await runSteps([{ use: "place-rows", with: { rounds: 2 } }], files);
  const { widthUm, heightUm } = artifacts.geometry.macros.get("lm_scanflop");
  expect(widthUm * heightUm).toBeCloseTo(15.12, 0);
});

testWith("data")("RAMs lie clear of the rows", async () => {
  const files = ["pdk/nangate45/fakeram45_64x32.lib", "pdk/nangate45/fakeram45_64x32.lef"].map(
    dataPath,
  );
  const netlist = dataPath("designs/nangate45/tinyRocket/tinyRocket.v.gz");
  const { def, utilisation } = await place([...NANGATE, ...files, netlist], { rounds: 10 });
  expect([...def.cells.values()].filter(({ status }) => status === "FIXED")).toHaveLength(2);
  expect(utilisation).toBeCloseTo(0.6, 2);
});

for (const [name, verilog, reference, utilisation] of [
  ["gcd", "gcd.v", "gcd.def", 0.04],
  ["aes", "aes.v.gz", "aes.def.gz", 0.083],
]) {
  testWith("data")(
    `${name} is within 1.3 times the length of its published placement`,
    async () => {
      const path = (file) => dataPath(`designs/nangate45/${name}/${file}`);
      const { def } = await place([...NANGATE, path(verilog)], { utilisation });
      const published = parseDef(readText(path(reference)), macroSizes(NANGATE));
      expect(lengthUm(def)).toBeLessThan(1.3 * lengthUm(published));
    },
  );
}
