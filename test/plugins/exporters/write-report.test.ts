import { join } from "node:path";
import { coverageCurve } from "../../../plugins/exporters/write-report/coverage.js";
import { reportText } from "../../../plugins/exporters/write-report/report.js";
import { folderWith, testWith } from "../../support/environment.js";
import { scan } from "../../support/small-design.js";
import { chainDesign, gridLayout, testedDesign } from "./designs.js";
import { exportArtifacts, tool } from "./support.js";

const NAME = "</script><script>document.title='changed'</script><b>";
const titlesOf = (html) => html.match(/(?<=<h2>).*(?=<\/h2>)/g);

function fullReport() {
  const design = testedDesign([{ name: "a" }, { name: NAME }, { name: "c" }]);
  design.architecture.outputs[0].name = NAME;
  const violation = {
    rule: "latch",
    source: NAME,
    flipFlops: 1,
    message: NAME,
    remedy: "",
    repair: NAME,
  };
  const section = {
    title: "Added",
    text: NAME,
    svg: "<svg id='own'></svg>",
    table: { columns: [NAME], rows: [[NAME]] },
  };
  const adder = {
    name: "adder",
    kind: "exporter",
    summary: "Adds to the report.",
    apply(hooks) {
      hooks.beforeStep.tap("adder", (step, context) => step.id === "source" && context.warn(NAME));
      hooks.report.tap("adder", (sections) => sections.push(section));
    },
  };
  const artifacts = {
    ...design,
    layout: gridLayout(design.netlist),
    rules: { storage: [], violations: [violation] },
    selection: { elements: [], unscanned: [{ instance: 1, reason: NAME }] },
  };
  return exportArtifacts(artifacts, {}, [adder]);
}

test("the page has every section, in order, and names stay text", async () => {
  const html = (await fullReport()).read("report.html");
  expect(titlesOf(html)).toEqual([
    "Summary",
    "Warnings",
    "Coverage",
    "Scan chains",
    "Test rules",
    "Unscanned storage",
    "Missed faults",
    "Coverage by module",
    "Added",
    "Pins",
    "Steps",
  ]);
  expect(html.match(/<\/?script/g)).toEqual(["<script", "</script"]);
  expect(html).toContain("<svg id='own'>");
  expect(html).not.toMatch(/https?:|\bsrc=/);
  // Below `core`: one implied fault, one untestable, one blocked and one aborted.
  expect(html.replace(/<[^>]*>/g, " ").replace(/ +/g, " ")).toContain("core core 4 33.33% 1 1 1");
});

test("missed faults are put down to their causes", async () => {
  const { read } = await scan(
    `input clock a b mode; output y z w;
     keep hidden clock n q; both into a b n; both from q a y; either held a mode z; keep seen clock a w`,
    { exclude: "hidden", hold: "mode=1" },
  );
  const rows = read("report.html")
    .match(/(?<=<h2>Missed faults)[^]*?(?=<\/section)/)[0]
    .replace(/(<[^>]*>)+/g, " ");
  expect(rows).toMatch(/Fed or seen only by an unscanned flip-flop 18 (b|hidden|into) Scan it/);
  expect(rows).toMatch(/Held or hidden by a test constant \d+ (mode|z|held)/);
  expect(rows).toMatch(/On a clock line 2 hidden/);
});

test("a run without artifacts still gets a page", async () => {
  expect(titlesOf((await exportArtifacts({})).read("report.html"))).toEqual(["Summary", "Steps"]);
});

test("the curve starts with the chain test and ends at the fault coverage", () => {
  const faults = [...coverageCurve(testedDesign().faults, 3)].map((percent) => (percent * 6) / 100);
  expect(faults).toEqual([1, 2, 3, 3].map((count) => expect.closeTo(count)));
});

/** Says the title, whether chains were drawn, whether zooming out shrank them, and if the page is light. */
function inBrowser(html) {
  const probe = `<script>
    const painted = () => {
      const { data } = die.getContext("2d").getImageData(0, 0, die.width, die.height);
      return data.filter((red, at) => at % 4 === 0 && data[at + 2] - red > 80).length;
    };
    const before = painted();
    window.requestAnimationFrame = (draw) => draw();
    document.getElementById("die-out").click();
    document.body.textContent = [document.title, before > 100, painted() < before, document.querySelectorAll("*").length < 20000].join();
  </script>`;
  const folder = folderWith({ "page.html": html + probe });
  const flags = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
  ];
  const { output } = tool("chromium", [
    ...flags,
    `--user-data-dir=${folder}`,
    "--dump-dom",
    join(folder, "page.html"),
  ]);
  return /<body>(.*)<\/body>/.exec(output)[1];
}

testWith("chromium")("a browser draws the chains, and runs nothing from a name", async () => {
  expect(inBrowser((await fullReport()).read("report.html"))).toBe(
    "top: test report,true,true,true",
  );
});

testWith("chromium")("the page stays small and works with 100,000 flip-flops", () => {
  const design = chainDesign(
    Array.from({ length: 100_000 }, (_, at) => ({ name: `bit_reg[${at}]` })),
  );
  const artifacts = { ...design, layout: gridLayout(design.netlist) };
  const result = {
    recipe: "scan",
    seed: 1,
    params: {},
    metrics: {},
    steps: [],
    files: [],
    warnings: [],
  };
  const html = [...reportText(result, { find: (name) => artifacts[name] }, [])].join("");
  expect(html.length).toBeLessThan(6e6);
  expect(inBrowser(html)).toBe("top: test report,true,true,true");
});
