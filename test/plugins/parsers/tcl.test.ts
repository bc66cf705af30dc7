import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { TclError } from "../../../plugins/parsers/read-sdc/tcl/errors.js";
import { createInterpreter } from "../../../plugins/parsers/read-sdc/tcl/index.js";
import { textOf } from "../../../plugins/parsers/read-sdc/tcl/values.js";
import { fileWith, testWith } from "../../support/environment.js";

function ours(script) {
  const tcl = createInterpreter({ ignores: () => false, skipped() {}, failed() {} });
  try {
    return textOf(tcl.strictly(() => tcl.runFile("script", script)));
  } catch (error) {
    if (error instanceof TclError) return "an error";
    throw error;
  }
}

function expectAsTclsh(scripts) {
  const driver = `foreach script [split [read stdin] \\0] {
    set child [interp create -safe]
    if {[catch {$child eval $script} result]} { set result "an error" }
    puts -nonewline $result\\0
    interp delete $child
  }`;
  const input = scripts.join("\0");
  const { stdout } = spawnSync("tclsh", [fileWith("run.tcl", driver)], { input, encoding: "utf8" });
  const results = stdout.split("\0");
  expect(scripts.map((script) => [script, ours(script)])).toEqual(
    scripts.map((script, at) => [script, results[at]]),
  );
}

testWith("tclsh")("scripts give what tclsh gives", () => {
  const lines = readFileSync(new URL("tcl-scripts.txt", import.meta.url), "utf8").trim();
  const continued = ['list a\\\n  b {c\\\n  d} "e\\\n  f"', "# note \\\n error no\nlist yes"];
  expectAsTclsh([...lines.split("\n"), ...continued]);
});

testWith("tclsh")("random expressions give what tclsh gives", () => {
  // A divisor is never 0, since an infinite time is an error here and not in Tcl.
  const operators = "+ - * /4+ /-3* /0.5- % < <= == != && || & | ^ >>".split(" ");
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom("1", "2", "3", "7", "12", "0.25", "2.5"),
      fc.tuple(tie("expression"), fc.constantFrom(...operators), tie("expression")),
      fc.tuple(
        fc.constantFrom("(", "-(", "!(", "round(", "abs("),
        tie("expression"),
        fc.constant(")"),
      ),
    ),
  }));
  const texts = fc.sample(expression, { seed: 1, numRuns: 300 });
  expectAsTclsh(texts.map((text) => `expr {${[text].flat(Infinity).join(" ")}}`));
});

testWith("tclsh")("any elements come back from the text of their list", () => {
  const element = fc.string({ unit: fc.constantFrom(...'a {}[]"\\$;#\n'), maxLength: 5 });
  const lists = fc.sample(fc.array(element, { maxLength: 3 }), { seed: 1, numRuns: 200 });
  const results = lists.map((list) => ours(`join ${textOf([textOf(list)])} |`));
  expect(results).toEqual(lists.map((list) => list.join("|")));
  expectAsTclsh(lists.map((list) => `join ${textOf([textOf(list)])} |`));
});
