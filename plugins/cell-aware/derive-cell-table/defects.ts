/** Tries each short and open of a cell in every row. */
import { addToGroup, groupsBy } from "scanloom/sdk/math";
import { X, type Bit, type Cell } from "scanloom/sdk/netlist";
import type { CellEntry, CellFault, Symptom } from "../cell-table.js";
import { allRows, bitOf, inputsOf, truthTablesOf } from "../rows.js";
import { capacitancesOf, chargeAfter, levelsAfterChange } from "./charge.js";
import { cubesOf } from "./cubes.js";
import { NotUnderstood } from "./flatten.js";
import { RAILS, withOpen, withShort, type Network, type Transistor } from "./network.js";
import { SwitchLevel, type Drive, type Levels, type StrengthRange } from "./switch-level.js";

interface Defect {
  readonly name: string;
  readonly shows: readonly Symptom[];
}

/** The rows that show a defect, by twice the output's position plus its wrong value. */
type Findings = Map<number, number[]>;

const SHORTS = [
  ["d-s", "drain", "source"],
  ["g-d", "gate", "drain"],
  ["g-s", "gate", "source"],
] as const;

class CellTrials {
  readonly inputs: readonly string[];
  readonly outputs: Readonly<Record<string, string>>;
  private readonly truths: readonly string[];
  private readonly rows: readonly number[];
  private readonly drives: readonly Drive[];
  private readonly shorts = new Map<string, Symptom[]>();

  constructor(
    cell: Cell,
    private readonly network: Network,
    private readonly nStrength: StrengthRange,
  ) {
    this.inputs = inputsOf(cell);
    this.outputs = truthTablesOf(cell, this.inputs);
    this.truths = Object.values(this.outputs);
    const width = this.inputs.length;
    this.rows = allRows(width);
    this.drives = this.rows.map((row) =>
      network.inputs.map((_, input) => (input < width ? bitOf(row, width, input) : X)),
    );
  }

  checkFunction(): void {
    const circuit = new SwitchLevel(this.network, this.nStrength);
    for (const row of this.rows) {
      const levels = circuit.settle(this.drives[row]);
      const [output] = this.notRight(circuit, levels, row);
      if (output === undefined) continue;
      const isUnknown = levels[this.network.outputs[output]] === X;
      const values = this.inputs.map((name, input) => `${name}=${this.drives[row][input]}`);
      throw new NotUnderstood(
        `its transistors give ${Object.keys(this.outputs)[output]} ` +
          `${isUnknown ? "no sure value" : "another value than Liberty"} at ${values.join(" ")}`,
      );
    }
  }

  short(one: number, other: number): Symptom[] {
    if (one < RAILS && other < RAILS) return [];
    const key = [one, other].sort().join();
    if (!this.shorts.has(key)) {
      const circuit = new SwitchLevel(withShort(this.network, one, other), this.nStrength);
      const found: Findings = new Map();
      for (const row of this.rows) {
        const symptom = this.symptomOf(circuit, circuit.settle(this.drives[row]), row);
        if (symptom !== undefined) addToGroup(found, symptom, row);
      }
      this.shorts.set(
        key,
        this.listed(found, (rows) => cubesOf(rows, this.inputs.length)),
      );
    }
    return this.shorts.get(key)!;
  }

  open(transistor: Transistor): Symptom[] {
    const { rows, drives } = this;
    const width = this.inputs.length;
    const circuit = new SwitchLevel(withOpen(this.network, transistor), this.nStrength);
    const capacitances = capacitancesOf(this.network);
    const floating = rows.filter(
      (row) => this.notRight(circuit, circuit.settle(drives[row]), row).length > 0,
    );
    const found: Findings = new Map();
    for (const earlier of rows.filter((row) => !floating.includes(row))) {
      const charge = chargeAfter(circuit, drives[earlier]);
      if (!charge) continue;
      for (const row of floating) {
        if (this.truths.every((truth) => truth[row] === truth[earlier])) continue;
        const change = [drives[earlier], drives[row]] as const;
        const levels = levelsAfterChange(circuit, capacitances, charge, change);
        const symptom = this.symptomOf(circuit, levels, row);
        if (symptom !== undefined) addToGroup(found, symptom, (earlier << width) | row);
      }
    }
    return this.listed(found, (pairs) =>
      cubesOf(pairs, 2 * width).map((cube) => `${cube.slice(0, width)}>${cube.slice(width)}`),
    );
  }

  /** The positions of the outputs that are wrong or unknown. */
  private notRight({ network }: SwitchLevel, levels: Levels, row: number): number[] {
    const outputs = [...network.outputs.keys()];
    return outputs.filter((each) => levels[network.outputs[each]] !== +this.truths[each][row]);
  }

  /** A second output that is not right might undo the first further on, so there must be none. */
  private symptomOf(circuit: SwitchLevel, levels: Levels, row: number): number | undefined {
    const outputs = this.notRight(circuit, levels, row);
    const value = outputs.length === 1 ? levels[circuit.network.outputs[outputs[0]]] : X;
    return value === X ? undefined : 2 * outputs[0] + value;
  }

  private listed(found: Findings, merge: (rows: number[]) => string[]): Symptom[] {
    return [...found]
      .sort(([one], [other]) => one - other)
      .map(([symptom, rows]) => ({
        output: Object.keys(this.outputs)[symptom >> 1],
        value: (symptom & 1) as Bit,
        rows: merge(rows),
      }));
  }
}

function faultsOf(defects: readonly Defect[]): CellFault[] {
  const shown = defects.filter(({ shows }) => shows.length > 0);
  return groupsBy(shown, ({ shows }) => JSON.stringify(shows)).map((alike) => ({
    defects: alike.map(({ name }) => name),
    shows: alike[0].shows,
  }));
}

export function entryOf(cell: Cell, network: Network, nStrength: StrengthRange): CellEntry {
  const trials = new CellTrials(cell, network, nStrength);
  trials.checkFunction();
  const shorts = network.transistors.flatMap((each) =>
    SHORTS.filter(([, one, other]) => each[one] !== each[other]).map(([kind, one, other]) => ({
      name: `${each.name} short ${kind}`,
      shows: trials.short(each[one], each[other]),
    })),
  );
  // Where one of several fingers is open, the others still conduct.
  const opens = network.transistors
    .filter(({ fingers }) => fingers <= 1)
    .map((each) => ({ name: `${each.name} open`, shows: trials.open(each) }));
  return {
    inputs: trials.inputs,
    outputs: trials.outputs,
    shorts: faultsOf(shorts),
    opens: faultsOf(opens),
    unsure: [...shorts, ...opens].flatMap(({ name, shows }) => (shows.length > 0 ? [] : name)),
  };
}
