import { gateCell } from "../../../core/model/builtin-cells.js";
import { NetlistEditor } from "../../../core/model/netlist-editor.js";
import { scandefText } from "../../../plugins/exporters/write-scandef/scandef.js";
import { run } from "../../support/run.js";
import { smallDesign } from "../../support/small-design.js";
import { chainDesign, gridLayout } from "./designs.js";
import { textOf } from "./support.js";

/** The statements of the SCANCHAINS section, without the usual pins and the module's name. */
function stubsOf({ netlist, architecture }, layout) {
  const text = textOf(scandefText(netlist, architecture, layout)).replace(/\s+/g, " ");
  const stubs = text.replace(/ \( IN SI \) \( OUT Q \)|core\//g, "").match(/(?<=- ).*?(?= ;)/g);
  expect(text).toContain(`SCANCHAINS ${stubs.length} ;`);
  return stubs;
}

test("a lockup latch and a change of edge end the stretch that may be reordered", () => {
  const design = chainDesign([
    { name: "a[0]", edge: "fall" },
    { name: "b" },
    { name: "c" },
    { name: "hold", lockup: true, edge: "fall" },
    { name: "e", clock: "other" },
    { name: "f", clock: "other" },
  ]);
  expect(stubsOf(design)).toEqual([
    "chain0 + PARTITION clk_fall + START PIN si + FLOATING a\\[0\\] + STOP b SI",
    "chain0_part2 + PARTITION clk_rise + START b Q + FLOATING c + STOP hold D",
    "chain0_part3 + PARTITION other_rise + START hold Q + FLOATING e f + STOP PIN so",
  ]);
});

test("a multiplexer moves with its flip-flop", () => {
  expect(stubsOf(chainDesign([{ name: "a" }, { name: "b", muxed: true }]))).toEqual([
    "chain0 + PARTITION clk_rise + START PIN si + FLOATING a + ORDERED b_mux ( IN B ) ( OUT Y ) ( BITS 0 ) b ( IN D ) ( OUT Q ) + STOP PIN so",
  ]);
});

test("a link through other logic is never cut", () => {
  const design = chainDesign([{ name: "a" }, { name: "b" }, { name: "c" }]);
  const editor = new NetlistEditor(design.netlist);
  const buffered = editor.addNet("buffered");
  editor.addInstance("buffer", gateCell("buf", 1), [editor.netOf(1, "Q"), buffered]);
  editor.connect(2, "SI", buffered);
  expect(stubsOf({ ...design, netlist: editor.finish() })).toEqual([
    "chain0 + PARTITION clk_rise + START PIN si + FLOATING a + STOP b SI",
    "chain0_part2 + PARTITION clk_rise + START buffer Y + FLOATING c + STOP PIN so",
  ]);
});

test("a stretch that may trade no cells has a partition of its own", () => {
  const partitionsOf = (design) => stubsOf(design).map((stub) => /PARTITION (\S+)/.exec(stub)?.[1]);
  const design = chainDesign([{ name: "a", edge: "fall" }, { name: "b" }]);
  expect(partitionsOf(design)).toEqual(["clk_fall", "chain0_part2_alone"]);
  const architecture = { ...design.architecture, fixedOrder: true };
  expect(partitionsOf({ ...design, architecture })).toEqual(["chain0_alone", "chain0_part2_alone"]);
});

test("names are spelled as in the layout", () => {
  const design = chainDesign([{ name: "a" }]);
  expect(stubsOf(design, gridLayout(design.netlist))).toEqual([
    "chain0 + PARTITION clk_rise + START PIN pad_si + FLOATING placed_0 + STOP PIN so",
  ]);
});

test("names a multiplexer's scan input where its functional input is on the same net", async () => {
  const design = smallDesign("input c d; output q; keep first c d m; keep second c m q");
  const { read } = await run("scan", design, { scanCells: "", atpg: false });
  const inPins = [...read("scan.def").matchAll(/test_mux\w* \( IN (\w+) \)/g)].map(
    (match) => match[1],
  );
  // The first multiplexer's inputs differ, so its scan input is beyond doubt.
  expect(inPins).toEqual([inPins[0], inPins[0]]);
});
