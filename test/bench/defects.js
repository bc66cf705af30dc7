/** Tests at speed and for real defects. `--peer cdl=PATH` names the Nangate45 transistor netlists. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { filesIn, layoutFiles, printHeader, printRow, scanloom } from "./support/measure.js";

const QUICK = { effort: "low", vectors: false };
const percent = (value) => value.toFixed(2);

function designFiles(data, pdk, design) {
  return [
    ...layoutFiles(data, pdk, design),
    ...filesIn(data, `designs/${pdk}/${design}`, /\.sdc$/),
  ];
}

/** The netlist alone where there is one, since a layout has no bearing on the coverage. */
function logicFiles(data, pdk, design) {
  const files = designFiles(data, pdk, design).filter((path) => !path.includes("before_layout"));
  const hasNetlist = files.some((path) => /\.v(\.gz)?$/.test(path));
  const macros = design === "tinyRocket" ? filesIn(data, `pdk/${pdk}`, /^fakeram.*\.lib$/) : [];
  return [...files.filter((path) => !hasNetlist || !/\.(def|t?lef)(\.gz)?$/.test(path)), ...macros];
}

/** The costliest cause of missed faults, from the report. */
function mainCause({ out }) {
  const [, cause = "", count = ""] =
    /<tr><td[^>]*>([^<]+)<\/td><td[^>]*>([\d,]+)</.exec(
      readFileSync(join(out, "report.html"), "utf8").split("The likely cause of each")[1],
    ) ?? [];
  return `${cause.replace("&#39;", "'")}: ${count}`;
}

function transitions(data) {
  printHeader(
    "Design",
    "Faults",
    "Detected, %",
    "With implied, %",
    "Patterns",
    "CPU, s",
    "Main cause of the rest",
  );
  for (const [pdk, designs] of [
    ["nangate45", ["gcd", "aes", "dynamic_node", "ibex", "tinyRocket"]],
    [
      "sky130hd",
      [
        "spm",
        "caravel_clocking",
        "wb_host",
        "sdram",
        "spi_master",
        "picorv32",
        "uart_i2cm_usb",
        "ibex",
      ],
    ],
  ]) {
    for (const design of designs) {
      const run = scanloom("scan", logicFiles(data, pdk, design), {
        ...QUICK,
        faultModel: "transition",
      });
      const detected = (100 * run.detected) / (run.faults - run.untestable);
      printRow(
        `${design}, ${pdk}`,
        run.faults,
        percent(detected),
        percent(run.testCoverage),
        run.patterns,
        run.cpu.toFixed(1),
        mainCause(run),
      );
    }
  }
}

function variants(data) {
  printHeader(
    "aes, transition faults",
    "Test coverage, %",
    "Patterns",
    "Cycles",
    "Peak switching, %",
    "CPU, s",
  );
  for (const [name, params] of [
    ["Clocked from a pin", {}],
    ["`clockControl`", { clockControl: "clk" }],
    ["`maxSwitching=30`", { maxSwitching: 30 }],
    ["`maxSwitching=20`", { maxSwitching: 20 }],
  ]) {
    const settings = { ...QUICK, faultModel: "transition", maxSwitching: 100, ...params };
    const run = scanloom("scan", logicFiles(data, "nangate45", "aes"), settings);
    printRow(
      name,
      percent(run.testCoverage),
      run.patterns,
      run.testCycles,
      run.peakSwitching,
      run.cpu.toFixed(1),
    );
  }
}

function topUps(data, cdl) {
  printHeader(
    "Design",
    "Model",
    "Faults",
    "Stuck-at set alone, %",
    "Topped up, %",
    "Patterns added",
    "CPU, s",
  );
  for (const design of ["aes", "ibex"]) {
    const files = designFiles(data, "nangate45", design).filter(
      (path) => !/\.v(\.gz)?$/.test(path),
    );
    const alone = scanloom("scan", files, QUICK);
    printRow(
      design,
      "Stuck-at",
      alone.faults,
      percent(alone.testCoverage),
      "",
      alone.patterns,
      alone.cpu.toFixed(1),
    );
    for (const [name, key, model, params = {}] of [
      ["Transition", "transition", "transition"],
      ["Bridging", "bridging", "bridging"],
      ["All rows of each cell", "cellAware", "cell-aware"],
      ...(cdl
        ? [
            ["Cell shorts", "cellAware", "cell-aware", { cellDefects: "shorts" }],
            ["Cell opens", "cellOpens", "cell-aware", { cellDefects: "opens" }],
          ]
        : []),
    ]) {
      const run = scanloom("scan", params.cellDefects ? [...files, cdl] : files, {
        ...QUICK,
        faultModel: `stuck-at,${model}`,
        ...params,
      });
      const [faults, before, after, patterns] = [
        "Faults",
        "CoverageBefore",
        "TestCoverage",
        "Patterns",
      ].map((figure) => run[key + figure]);
      printRow("", name, faults, percent(before), percent(after), patterns, run.cpu.toFixed(1));
    }
  }
}

export default function ({ data, peers }) {
  transitions(data);
  variants(data);
  topUps(data, peers.cdl);
}
