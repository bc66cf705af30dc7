import { formatValues, verilogName, X, Z } from "scanloom/sdk/netlist";
import { stepLength, type Program, type ProgramStep } from "scanloom/sdk/test";

const LETTER_CODES = Buffer.from(formatValues(Uint8Array.of(0, 1, X, Z)));

/** The rows of a step, each with its number of cycles. */
function* rowsOf(step: ProgramStep): Generator<[row: string, cycles: number]> {
  const fields = [step.inputs, step.pulses, step.expected].map((each) => formatValues(each) || "-");
  if (step.kind === "cycle") {
    yield [fields.join(" "), step.repeat];
    return;
  }
  const row = Buffer.from(fields.join(" "), "latin1");
  const expectedStart = row.length - fields[2].length;
  for (let offset = 0; offset < step.length; offset++) {
    for (const { pin, values } of step.loads) row[pin] = LETTER_CODES[values[offset]];
    for (const { pin, values } of step.unloads) {
      row[expectedStart + pin] = LETTER_CODES[values[offset]];
    }
    yield [row.toString("latin1"), 1];
  }
}

export function* vectorsText(program: Program): Generator<string> {
  const clocks = program.clocks.map(({ port, idle }) => `${port}:${idle}`);
  yield `top ${verilogName(program.top).trimEnd()}\n`;
  yield `${["inputs"].concat(program.inputs).join(" ")}\n`;
  yield `${["clocks"].concat(clocks).join(" ")}\n`;
  yield `${["outputs"].concat(program.outputs).join(" ")}\n`;
  let held = "";
  let count = 0;
  const line = (): string => (count === 0 ? "" : `${held}${count > 1 ? ` *${count}` : ""}\n`);
  for (const step of program.steps) {
    if (stepLength(step) === 0) continue;
    for (const [row, cycles] of rowsOf(step)) {
      if (row !== held) {
        yield line();
        [held, count] = [row, 0];
      }
      count += cycles;
    }
  }
  yield line();
}
