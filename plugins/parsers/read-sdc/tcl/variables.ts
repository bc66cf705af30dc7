/** Scalars and arrays, in the frames of procedures and in namespaces. */
import { quoted } from "scanloom/sdk/plugin";
import { TclError, Unsupported } from "./errors.js";
import type { Value } from "./values.js";

export interface Variable {
  value?: Value;
  elements?: Map<string, Variable>;
  /** The command that was to set it was skipped, so not even whether it exists is known. */
  lost?: boolean;
}

export interface Frame {
  /** The start of its qualified names: `::`, or such as `::io::`. */
  readonly namespace: string;
  /** A procedure has them. */
  readonly locals?: Map<string, Variable>;
  readonly caller?: Frame;
}

function entryOf(table: Map<string, Variable>, name: string): Variable {
  if (!table.has(name)) table.set(name, {});
  return table.get(name)!;
}

export class Variables {
  readonly top: Frame = { namespace: "::" };
  frame = this.top;
  /** The elements of `env` that were asked for and not there. */
  readonly missingEnvironment = new Set<string>();
  private readonly qualified = new Map<string, Variable>();

  /** The full name of a variable or command: in the frame's namespace unless only `::` has it. */
  qualify(name: string, has: (name: string) => boolean, { namespace } = this.frame): string {
    if (name.startsWith("::")) return name;
    return !has(namespace + name) && has(`::${name}`) ? `::${name}` : namespace + name;
  }

  /** A variable, or an element as in `name(key)`. One that is not set has no value. */
  find(name: string, frame = this.frame): Variable {
    const open = name.endsWith(")") ? name.indexOf("(") : -1;
    if (open >= 0) {
      const array = this.find(name.slice(0, open), frame);
      const element = entryOf((array.elements ??= new Map()), name.slice(open + 1, -1));
      if (array.lost && element.value === undefined) element.lost = true;
      return element;
    }
    if (frame.locals && !name.includes("::")) return entryOf(frame.locals, name);
    const has = (full: string): boolean => this.qualified.has(full);
    return entryOf(this.qualified, this.qualify(name, has, frame));
  }

  /** Makes a name of this frame stand for another variable. */
  link(name: string, target: Variable): void {
    const { locals, namespace } = this.frame;
    if (locals) locals.set(name, target);
    else this.qualified.set(namespace + name, target);
  }

  /** As `find`, for a use of its content. */
  read(name: string): Variable {
    const variable = this.find(name);
    if (variable.lost) throw new Unsupported(`${quoted(`$${name}`)} comes from a skipped command`);
    const key = variable.value === undefined && /^(?:::)?env\((.*)\)$/.exec(name);
    if (key) this.missingEnvironment.add(key[1]);
    return variable;
  }

  get(name: string): Value {
    const { value } = this.read(name);
    if (value === undefined) throw new TclError(`${quoted(`$${name}`)} is not set`);
    return value;
  }

  set(name: string, value: Value): Value {
    Object.assign(this.find(name), { value, lost: false });
    return value;
  }

  unset(name: string, lost = false): void {
    Object.assign(this.find(name), { value: undefined, elements: undefined, lost });
  }

  /** The names and values of an array's elements. */
  entries(name: string): [string, Value][] {
    return [...(this.read(name).elements ?? [])]
      .filter(([, { value, lost }]) => value !== undefined || lost)
      .map(([key]) => [key, this.get(`${name}(${key})`)]);
  }

  inFrame<Result>(frame: Frame, work: () => Result): Result {
    const before = this.frame;
    this.frame = frame;
    try {
      return work();
    } finally {
      this.frame = before;
    }
  }
}
