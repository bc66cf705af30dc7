/** The SDC commands that free paths from meeting one period. Where a form is narrower than a whole path, all of it is freed. */
import { cellOf, instanceCount, TOP_SCOPE } from "scanloom/sdk/netlist";
import type { Constraints } from "scanloom/sdk/timing";
import type { DesignObject, DesignObjects, Kind } from "./objects.js";
import type { Definitions, Queries } from "./queries.js";
import { counting, readArguments, type Arguments } from "./tcl/arguments.js";
import type { Handlers } from "./tcl/interpreter.js";
import { numberOf, type Value } from "./tcl/values.js";

type PathException = NonNullable<Constraints["exceptions"]>[number];
type PathPoint = PathException["through"][number][number];

const ENDS: readonly Kind[] = ["clock", "port", "cell", "pin"];
const PASSED: readonly Kind[] = ["pin", "port", "cell", "net"];
const FLAGS = "setup hold rise fall start end reset_path ignore_clock_latency probe";
const THROUGH = /^-(rise_|fall_)?th(r(o(u(gh?)?)?)?)?$/;

/** Takes out an option that may come several times, and returns its values with the arguments that are left. */
function takeAll(args: readonly Value[], option: RegExp): [values: Value[], left: Value[]] {
  const isOption = (at: number): boolean => typeof args[at] === "string" && option.test(args[at]);
  return [
    args.filter((_, at) => isOption(at - 1)),
    args.filter((_, at) => !isOption(at) && !isOption(at - 1)),
  ];
}

export class ExceptionCommands {
  /** `delayNs` is the time that the paths may take, where that is given. */
  private readonly paths: (PathException & { delayNs?: number })[] = [];
  private readonly clockGroups: PathPoint[][][] = [];

  constructor(
    private readonly design: DesignObjects,
    private readonly queries: Queries,
    private readonly defined: Definitions,
  ) {}

  handlers(): Handlers {
    const amountOf = ({ rest }: Arguments): number => numberOf(counting(rest, 1, 1)[0]);
    return {
      set_false_path: (args) => this.add(args, () => ({})),
      set_multicycle_path: (args) => this.add(args, (parsed) => amountOf(parsed) > 1 && {}),
      set_max_delay: (args) =>
        this.add(args, (parsed) => ({ delayNs: amountOf(parsed) * this.defined.unitNs })),
      set_disable_timing: (args) => {
        const { rest } = readArguments(args, "from to");
        this.paths.push({ through: [this.pointsOf(rest, PASSED)] });
      },
      set_clock_groups: (args) => {
        const [groups, left] = takeAll(args, /^-g(r(o(up?)?)?)?$/);
        const kinds = "asynchronous logically_exclusive physically_exclusive allow_paths";
        if (readArguments(left, "name comment", kinds).options.has("allow_paths")) return;
        this.clockGroups.push(groups.map((group) => this.pointsOf(group, ["clock"])));
      },
    };
  }

  result(): PathException[] {
    const clocks = [...this.defined.clocks.values()];
    const fastestNs = Math.min(...clocks.map(({ periodNs }) => periodNs));
    const crossings = this.clockGroups.flatMap((given) => {
      // A single group is set against all other clocks.
      const others = clocks
        .map(({ name }) => ({ clock: name }))
        .filter(({ clock }) => !given[0]?.some((member) => member.clock === clock));
      const groups = given.length === 1 ? [given[0], others] : given;
      return groups.map((from, at) => ({ from, through: [], to: groups.toSpliced(at, 1).flat() }));
    });
    return this.paths
      .filter(({ delayNs = Infinity }) => delayNs >= Infinity || delayNs > fastestNs)
      .map(({ from, through, to }): PathException => ({ from, through, to }))
      .concat(crossings);
  }

  /** `allowance` is false for a command that gives no more time. */
  private add(
    args: readonly Value[],
    allowance: (parsed: Arguments) => { delayNs?: number } | false,
  ): void {
    const [passed, left] = takeAll(args, THROUGH);
    const valued = "from rise_from fall_from to rise_to fall_to comment";
    const parsed = readArguments(left, valued, FLAGS);
    const { options } = parsed;
    const allowed = allowance(parsed);
    if (!allowed || (options.has("hold") && !options.has("setup"))) return;
    const [from, to] = ["from", "to"].map((end) => {
      const names = [end, `rise_${end}`, `fall_${end}`].filter((name) => options.has(name));
      const lists = names.map((name) => options.get(name)!);
      return names.length > 0 ? this.pointsOf(lists, ENDS) : undefined;
    });
    const through = passed.map((list) => this.pointsOf(list, PASSED));
    if (from || to || through.length > 0) this.paths.push({ from, through, to, ...allowed });
  }

  private pointsOf(list: Value, kinds: readonly Kind[]): PathPoint[] {
    return this.queries.resolve(list, kinds).flatMap((object): PathPoint[] => {
      if (object.kind === "clock") return [{ clock: object.name }];
      if (object.kind === "cell") return this.cellsOf(object, kinds === ENDS);
      return this.design
        .terminalsOf(object)
        .map(({ port, instance, pin }) => (port ? { port: port.reference } : { instance, pin }));
    });
  }

  /** A module stands for the cells in it; as an end, for those that store something. */
  private cellsOf({ instance, inner }: DesignObject, isEnd: boolean): PathPoint[] {
    if (instance !== undefined) return [{ instance }];
    const { netlist } = this.design;
    const isInside = (scope: number): boolean =>
      scope === inner || (scope !== TOP_SCOPE && isInside(netlist.scopes[scope].parent));
    return Array.from({ length: instanceCount(netlist) }, (_, each) => each)
      .filter((each) => isInside(netlist.instanceScope[each]))
      .filter((each) => !isEnd || cellOf(netlist, each).states.length > 0)
      .map((each) => ({ instance: each }));
  }
}
