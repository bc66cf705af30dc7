import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { InputFile } from "../../../core/engine/input-file.js";
import { portBits } from "../../../core/model/ports.js";
import { readStil } from "../../../plugins/parsers/read-patterns/stil/reader.js";
import { StilSource } from "../../../plugins/parsers/read-patterns/stil/syntax.js";
import { Times, toNanoseconds } from "../../../plugins/parsers/read-patterns/stil/times.js";
import { fileWith, folderWith } from "../../support/environment.js";
import { newEditor } from "../exporters/designs.js";
import { rowsOf } from "../exporters/support.js";

const editor = newEditor();
for (const [name, direction] of Object.entries({
  ck: "input",
  rst: "input",
  io: "inout",
  y: "output",
}))
  editor.addPort(name, direction);
const PORTS = portBits(editor.finish());

const SIGNALS = `Signals { ck In; rst In; io InOut; y Out; }
SignalGroups { pi = 'ck + rst + io'; po = 'io + y' { WFCMap { 0X->0; 1X -> 1; ZX->Z; 1H->1; } } }`;
const timing = (strobe = "'40ns'", domain = "") => `Timing ${domain} { WaveformTable t {
  Period '100ns'; Waveforms { pi { 01Z { '0ns' D/U/Z; } }
  'ck + rst' { P { '0ns' D; lead: '50ns' U; '@+10ns' D; } }
  po { LHX { '0ns' Z; ${strobe} L/H/X; } } } } }`;
const PROCEDURES = `Procedures { load { C { pi=000; } Shift { V { ck=P; io=#; } } }
  apply { V { pi=###; po=\\j \\r2 #; } } }`;
const HEAD = `STIL 1.0; ${SIGNALS} ${timing()} ${PROCEDURES}`;
const pattern = (body) => `Pattern p { W t; C { pi=000; y=X; } ${body} }`;

function rows(main, others = {}, ports = PORTS, options = {}) {
  const folder = folderWith({ "main.stil": main, ...others });
  return rowsOf(readStil(new InputFile(join(folder, "main.stil")), ports, options));
}
const failure = (code, message, location = {}) =>
  expect.objectContaining({
    code,
    message: expect.stringContaining(message),
    location: expect.objectContaining(location),
  });

describe("Include", () => {
  test("nests, counts from the including file, finds a zipped file, and works within a block", () => {
    const files = {
      "parts/setup.stil": `STIL 1.0; Include "pins.stil"; ${timing()}`,
      "parts/pins.stil.gz": gzipSync(`STIL 1.0; ${SIGNALS}`),
      "row.stil": "STIL 1.0; V { y=H; }",
    };
    const main = `STIL 1.0; Include "parts/pins.stil"; Include "parts/setup.stil" IfNeed Timing;
      ${pattern('Include "row.stil"; V { y=L; } Include "row.stil";')}`;
    expect(rows(main, files)).toEqual(["0 00 X1", "0 00 X0", "0 00 X1"]);
  });

  test.each([
    [{}, "missing-file", "`a.stil` does not exist", "main.stil", 1],
    [{ "a.stil": '\nInclude "main.stil";' }, "bad-stil", "includes itself", "a.stil", 2],
    [{ "a.stil": "\n\nSignals { ck Sideways; }" }, "bad-stil", "a signal needs", "a.stil", 3],
  ])("points into the file at fault: %j", (files, code, message, name, line) => {
    expect(() => rows('STIL 1.0; Include "a.stil";', files)).toThrow(
      failure(code, message, { file: expect.stringContaining(name), line }),
    );
  });
});

describe("a time", () => {
  function nanoseconds(time, execution = "Category fast; Selector corner;") {
    const text = `Spec { Category fast { per = '20ns'; half = 'per/2'; skew { Min '1ns'; Typ '2ns'; Max '3ns'; } }
      Category slow { per = '1/2MHz'; } Variable "set up" { fast = '500ps'; } Category fast { ring = '2*ring'; } }
      Selector corner { skew Max; } PatternExec { ${execution} }`;
    const source = new StilSource(new InputFile(fileWith("t.stil", text)));
    const [exec] = source.blocks("PatternExec");
    return toNanoseconds(new Times(source, exec.block).seconds(`'${time}'`, exec));
  }

  test.each([
    ["0", 0],
    ["4e-8", 40],
    ["1.5e+1 ns", 15],
    ["0.1ns+0.2ns", 0.3],
    ["per - half - 2 * 1ns", 8],
    ["-(half - per) / 4", 2.5],
    ['skew + "set up"', 3.5],
    ["skew.Min + max(per, 1us, half)", 1001],
    ["per", 500, "Category slow;"],
    ["skew", 2, ""],
  ])("%s is %d ns", (...[time, expected, execution]) => {
    expect(nanoseconds(time, execution)).toBe(expected);
  });

  test.each([
    ["pre", "did you mean `per`"],
    ["ring", "depends on itself"],
    ["1ns/0", "no finite number"],
    ["(1ns", "`)` is missing"],
    ["1ns 2ns", "out of place"],
    ["3parsec", "neither a number nor a name"],
    ["per", "fast, slow", ""],
  ])("%s is refused", (...[time, message, execution]) => {
    expect(() => nanoseconds(time, execution)).toThrow(failure("bad-stil", message));
  });

  test("decides whether a strobe comes before the pulse, in the Timing that is chosen", () => {
    const tables = timing("'lead-1ns'", "early") + timing("'lead+20ns'", "late");
    const under = (choice) =>
      rows(
        `STIL 1.0; ${SIGNALS} ${tables} PatternExec { ${choice} } ${pattern("V { ck=P; y=H; }")}`,
      );
    expect(under("Timing early;")).toEqual(["0 10 X1"]);
    expect(under("Timing late;")).toEqual(["0 10 XX", "0 00 X1"]);
    expect(() => under("")).toThrow(failure("unsupported-stil", "two meanings"));
  });
});

describe("a join", () => {
  test.each([
    ["keeps the drive of an inout", "Call apply { pi=001; po=XL; }", "1 00 X0"],
    ["compares one that floats", "Call apply { po=HL; pi=00Z; }", "Z 00 10"],
    ["drives and compares at once", "V { po=\\jLX; pi=000; }", "0 00 0X"],
    ["follows the WFCMap", "Call apply { pi=001; po=HX; }", "1 00 XX"],
  ])("%s", (_, body, row) => {
    expect(rows(HEAD + pattern(body))).toEqual([row]);
  });

  test("of two drives is refused", () => {
    expect(() => rows(HEAD + pattern("V { pi=000; io=\\j 1; }"))).toThrow(
      failure("bad-stil", "`0` joined with `1`"),
    );
  });
});

describe("a signal that is both held and pulsed", () => {
  test("takes levels if it is a reset", () => {
    const body = "V { rst=1; ck=P; } V { rst=P; ck=0; y=H; } V { rst=0; y=L; }";
    expect(rows(HEAD + pattern(body))).toEqual(["10 1 XX", "00 0 X1", "10 0 XX", "00 0 X0"]);
  });

  test("takes pulses if it shifts", () => {
    const body = "V { } V { ck=1; } V { } V { ck=0; } Call load { io=1; }";
    expect(rows(HEAD + pattern(body))).toEqual([
      "0 00 XX",
      "0 10 XX",
      "0 00 XX",
      "0 00 XX",
      "1 10 XX",
    ]);
  });

  test("is refused if a compare falls into its pulse", () => {
    expect(() => rows(HEAD + pattern("V { } V { ck=1; y=H; } Call load { io=1; }"))).toThrow(
      failure("unsupported-stil", "held active"),
    );
  });
});

test("a burst that starts at a label is refused, not run from its top", () => {
  const burst = "PatternBurst b { PatList { p { Start here; } } } PatternExec { PatternBurst b; }";
  expect(() => rows(HEAD + burst + pattern("V { } here: V { }"))).toThrow(
    failure("unsupported-stil", "`Start` in a burst"),
  );
});
