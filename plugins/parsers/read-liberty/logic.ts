/** Works out what a cell stores and computes, in terms of its inputs and state variables. */
import {
  combine,
  constant,
  equivalent,
  not,
  substitute,
  variable,
  variableUses,
} from "scanloom/sdk/netlist";
import type { Bit, CellState, Expression } from "scanloom/sdk/netlist";
import { quoted } from "scanloom/sdk/plugin";
import { parseFunction, Unsupported } from "./function.js";
import { groupsOf, type LibertyGroup } from "./liberty-tree.js";
import type { PinSource, PinTable } from "./pins.js";
import { behaviourOf, words, type Behaviour } from "./state-table.js";

const MAXIMUM_BANK_BITS = 1024;
const MAXIMUM_LITERALS = 10_000;
const MAXIMUM_REFERENCE_DEPTH = 32;
const LEVELS = new Map<string | undefined, Bit>([
  ["L", 0],
  ["H", 1],
]);

function isComplement(one: Behaviour, other: Behaviour): boolean {
  const same = (left = constant(0), right = constant(0)): boolean => equivalent(left, right);
  return (
    one.kind === other.kind &&
    same(one.clock, other.clock) &&
    same(one.next, not(other.next)) &&
    same(one.clear, other.preset) &&
    same(one.preset, other.clear)
  );
}

export class CellLogic {
  readonly states: CellState[] = [];
  /** What each state variable, and each pin worked out so far, stands for. */
  private readonly meanings = new Map<string, Expression>();
  private readonly vectors: Map<string, string[]>;
  private depth = 0;

  constructor(
    private readonly cell: LibertyGroup,
    private readonly table: PinTable,
  ) {
    this.vectors = new Map(table.members);
    const groups = groupsOf(cell, "ff", "latch", "ff_bank", "latch_bank");
    // All variables are declared first, since one group may read another's.
    const bits = groups.flatMap((group) => this.declare(group));
    if (groups.length === 0) this.readStateTable();
    for (const { group, position, ...names } of bits) {
      this.states.push({ ...names, ...this.readStorage(group, position) });
    }
    if (this.states.length === 0) this.assumeClockGate();
  }

  functionOf({ name, attributes, position }: PinSource): Expression | undefined {
    const text = attributes.get("function") || attributes.get("state_function");
    return text ? this.parse(text, position) : this.meanings.get(name);
  }

  /** Within a bus, bundle or bank, the name of another stands for its bit at the same position. */
  parse(text: string, position?: number): Expression {
    const result = parseFunction(text, (name) => this.resolve(name, position));
    if (variableUses(result).length > MAXIMUM_LITERALS) throw new Unsupported("it is too large");
    return result;
  }

  pinWith(flag: string): PinSource | undefined {
    return [...this.table.pins.values()].find((pin) => pin.attributes.get(flag) === "true");
  }

  private resolve(written: string, position?: number): Expression {
    const name = this.vectors.get(written)?.[position ?? -1] ?? written;
    const known = this.meanings.get(name);
    if (known) return known;
    const pin = this.table.pins.get(name);
    const direction = pin?.attributes.get("direction");
    if (direction === "input" || direction === "inout") return variable(name);
    if (++this.depth > MAXIMUM_REFERENCE_DEPTH) {
      throw new Unsupported(`the function of ${quoted(name)} depends on itself`);
    }
    const meaning = pin && this.functionOf(pin);
    this.depth--;
    if (!meaning) throw new Unsupported(`it reads ${quoted(name)}, which has no known function`);
    this.meanings.set(name, meaning);
    return meaning;
  }

  /** A state variable is a plain identifier that no pin has. */
  private newVariable(wanted: string): string {
    let name = wanted.replace(/\W+/g, "_");
    const taken = (): boolean => this.table.pins.has(name) || this.table.members.has(name);
    while (taken() || this.meanings.has(name)) name = `I${name}`;
    this.meanings.set(name, variable(name));
    return name;
  }

  private declare(
    group: LibertyGroup,
  ): { group: LibertyGroup; position?: number; name: string; invertedName: string }[] {
    const banked = group.type.endsWith("_bank");
    const width = banked ? Number(group.args[2]) : 1;
    if (!group.args[0] || !(width >= 1 && width <= MAXIMUM_BANK_BITS)) {
      throw new Unsupported(`its \`${group.type}\` group is malformed`);
    }
    // `IQ[2]` means the bit that the cell's buses of this width call 2.
    const buses = [...this.table.members.values()];
    const bus = buses.find((names) => names.length === width && this.table.pins.get(names[0])?.bus);
    const labels = Array.from({ length: width }, (_, position) =>
      bus ? this.table.pins.get(bus[position])?.bus?.bit : position,
    );
    const [plain, inverted] = [group.args[0], group.args[1] || `${group.args[0]}N`].map((stem) => {
      const written = banked ? labels.map((label) => `${stem}[${label}]`) : [stem];
      if (banked) this.vectors.set(stem, written);
      return written.map((each) => {
        const name = this.newVariable(each.replace("]", ""));
        this.meanings.set(each, variable(name));
        return name;
      });
    });
    return plain.map((name, position) => ({
      group,
      position: banked ? position : undefined,
      name,
      invertedName: inverted[position],
    }));
  }

  private readStorage({ type, attributes }: LibertyGroup, position?: number): Behaviour {
    const read = (name: string): Expression | undefined => {
      const text = attributes.get(name);
      return text ? this.parse(text, position) : undefined;
    };
    if (attributes.has("clocked_on_also") || attributes.has("enable_also")) {
      throw new Unsupported("it has a second clock for its slave stage");
    }
    const kind = type.startsWith("ff") ? "flip-flop" : "latch";
    const clock = read(kind === "latch" ? "enable" : "clocked_on");
    const next = read(kind === "latch" ? "data_in" : "next_state");
    const [clear, preset] = [read("clear"), read("preset")];
    const setResetLatch = kind === "latch" && !clock && !next && clear && preset;
    if (!(clock && next) && !setResetLatch) {
      throw new Unsupported(`its \`${type}\` group lacks a clock or a data input`);
    }
    const state = LEVELS.get(attributes.get("clear_preset_var1"));
    const inverted = LEVELS.get(attributes.get("clear_preset_var2"));
    const whenBoth = clear && preset && { state, inverted };
    return {
      kind,
      clock: clock ?? constant(0),
      next: next ?? constant(0),
      clear,
      preset,
      whenBoth,
    };
  }

  /** Each pin with an `internal_node` is one use of that node, wired by its `input_map`. */
  private readStateTable(): void {
    const [group] = groupsOf(this.cell, "statetable");
    if (!group) return;
    const [inputs, nodes = []] = group.args.map(words);
    const table = { inputs, nodes, text: group.attributes.get("table") ?? "" };
    const uses = new Map<string, { name: string; node: number; pin: PinSource; map: string[] }>();
    for (const pin of this.table.pins.values()) {
      const nodeName = pin.attributes.get("internal_node");
      if (nodeName === undefined) continue;
      const node = nodes.indexOf(nodeName);
      if (node < 0) throw new Unsupported(`its statetable has no node ${quoted(nodeName)}`);
      const map = words(pin.attributes.get("input_map") ?? "");
      const key = `${node} ${pin.position} ${map}`;
      if (!uses.has(key)) uses.set(key, { name: this.newVariable(pin.name), node, pin, map });
      const value = variable(uses.get(key)!.name);
      // A clock gate's output may name a node and still be a function of it.
      if (!pin.attributes.has("state_function")) this.meanings.set(pin.name, value);
      if (!this.meanings.has(nodeName) && !this.table.pins.has(nodeName)) {
        this.meanings.set(nodeName, value);
      }
    }
    if (uses.size === 0) throw new Unsupported("no pin shows a node of its statetable");
    const columns = [...inputs, ...nodes];
    const behaviours = new Map<number, Behaviour>();
    for (const { name, node, pin, map } of uses.values()) {
      if (!behaviours.has(node)) behaviours.set(node, behaviourOf(table, node));
      const { kind, clock, next, clear, preset, whenBoth } = behaviours.get(node)!;
      const wire = (expression: Expression): Expression =>
        substitute(expression, (column) => {
          if (column === nodes[node]) return variable(name);
          const mapped = map[columns.indexOf(column)] ?? "-";
          return this.resolve(mapped === "-" ? column : mapped, pin.position);
        });
      this.addTableState(name, {
        kind,
        clock: wire(clock),
        next: wire(next),
        clear: clear && wire(clear),
        preset: preset && wire(preset),
        whenBoth,
      });
    }
  }

  /** A table lists Q and its inverse as two nodes, but they are one stored bit. */
  private addTableState(name: string, behaviour: Behaviour): void {
    const index = this.states.findIndex((state) => isComplement(state, behaviour));
    const twin = this.states[index];
    if (twin && !this.meanings.has(twin.invertedName)) {
      const whenBoth = { state: twin.whenBoth?.state, inverted: behaviour.whenBoth?.state };
      this.states[index] = { ...twin, invertedName: name, whenBoth };
      return;
    }
    const invertedName = this.newVariable(`${name}_N`);
    // Only the name is wanted: a variable with a meaning marks a state that has found its twin.
    this.meanings.delete(invertedName);
    this.states.push({ name, invertedName, ...behaviour });
  }

  /** Some libraries describe a clock gate by its style and the roles of its pins alone. */
  private assumeClockGate(): void {
    const style = this.cell.attributes.get("clock_gating_integrated_cell") ?? "";
    const [clock, enable, test, output] = ["clock", "enable", "test", "out"].map((role) =>
      this.pinWith(`clock_gate_${role}_pin`),
    );
    if (!style.startsWith("latch_") || !clock || !enable || !output) return;
    if (output.attributes.has("function") || output.attributes.has("state_function")) return;
    const [name, invertedName] = [this.newVariable("IQ"), this.newVariable("IQN")];
    const forced = test ? [variable(test.name)] : [];
    const after = style.includes("postcontrol");
    const next = combine("or", [variable(enable.name), ...(after ? [] : forced)]);
    const open = combine("or", [variable(name), ...(after ? forced : [])]);
    const pulse = variable(clock.name);
    const rising = style.includes("posedge");
    const transparent = rising ? not(pulse) : pulse;
    this.states.push({ kind: "latch", name, invertedName, clock: transparent, next });
    const gated = rising ? combine("and", [pulse, open]) : combine("or", [pulse, not(open)]);
    this.meanings.set(output.name, gated);
  }
}
