/** Reads a STIL program, checks its responses against the design, and finds its patterns. */
import { counted, DftError, type InputFile, type StepContext } from "scanloom/sdk/plugin";
import { describeMismatch } from "scanloom/sdk/simulation";
import { cycleCount, type PatternSet, type Program } from "scanloom/sdk/test";
import { ApplicationReader } from "./application.js";
import { ProgramReplay } from "./replay.js";
import { readProgram } from "./stil-input.js";

export async function readStilPatterns(
  context: StepContext<"testModel" | "architecture">,
  file: InputFile,
): Promise<{ patterns: PatternSet; program: Program }> {
  const model = context.get("testModel");
  const architecture = context.get("architecture");
  const { netlist } = model.logic;
  if (model.asPins && model.inputs.some((column) => column.kind === "state")) {
    const message = "no scan chain was found in the design to load these patterns into.";
    const hint = "Give the netlist that the STIL was made for, with its scan chains.";
    throw file.error("no-chains", message, undefined, hint);
  }
  const program = readProgram(context, file, netlist);
  const replay = new ProgramReplay(model, architecture, program);
  const total = cycleCount(program);
  let done = 0;
  for (const wrong of replay.run()) {
    if (wrong) {
      throw new DftError("verification-failed", {
        message: `the design does not give the file's response: ${describeMismatch(wrong, program, netlist, architecture)}`,
        hint: "Give the netlist and library that the patterns were made for.",
        location: { file: file.path },
        status: 1,
      });
    }
    await context.progress(++done, total, "cycles");
  }

  const { compared, ignored, applications } = replay;
  if (ignored > 0) {
    const what = counted(ignored, "wrong value");
    context.warn(`${file.path}: ignored ${what} on scan outputs in capture cycles.`);
  }
  const reader = new ApplicationReader(model, architecture, program, (step) =>
    replay.trusted(step),
  );
  const patterns = applications.map((application) => reader.patternOf(application));
  context.metrics({ responsesMatched: compared - ignored, responsesIgnored: ignored });
  return {
    patterns: { launch: model.launch, inputs: model.inputs, outputs: model.outputs, patterns },
    program: replay.renumbered(),
  };
}
