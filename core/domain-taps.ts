/** What holds for every step that chooses flip-flops or edits the design, whoever wrote it. */
import { withSetup } from "./circuit/setup-cycles.js";
import { LAST_STAGE } from "./engine/hooks.js";
import type { Artifacts, Hooks } from "./engine/names.js";
import type { StepContext } from "./engine/plugin.js";
import type { PlannedStep } from "./engine/step.js";
import { DftError } from "./errors.js";
import { flipFlopBits } from "./model/library.js";
import { allModes } from "./model/modes.js";
import { instancePath } from "./model/names.js";
import { cellOf, instanceCount, totalArea, type Netlist } from "./model/netlist.js";
import { portBits } from "./model/ports.js";
import type { ScanElement } from "./model/scan-plan.js";
import { listSome } from "./text.js";

type Provided = Partial<Artifacts>;

/** Takes the flip-flops that a tap of `vetoFlipFlop` forbids out of a selection and its chains. */
function withoutVetoed(provided: Provided, { id }: PlannedStep, context: StepContext): Provided {
  const { selection, scanPlan, ...others } = provided;
  const { vetoFlipFlop } = context.hooks;
  if (!selection || !vetoFlipFlop.isUsed()) return provided;
  const vetoed = selection.elements.flatMap((element) => {
    const reason = vetoFlipFlop.call(element, context);
    return reason ? { instance: element.instance, reason, name: element.name } : [];
  });
  if (vetoed.length === 0) return provided;

  const names = listSome(
    vetoed.map(({ name, reason }) => `${name} (${reason})`),
    3,
  );
  if (selection.chains) {
    context.warn(`on a chain already, and left there in spite of a veto: ${names}.`);
    return provided;
  }
  if (Object.keys(others).length > 0) {
    throw new DftError("vetoed-flip-flop", {
      message: `\`${id}\` builds on scanning ${names}, which a plugin forbids.`,
      hint: "Use another selector, or drop the veto.",
    });
  }
  context.warn(`not scanned, and so unknown in the test: ${names}.`);
  const gone = new Set(vetoed.map(({ instance }) => instance));
  const allowed = (elements: readonly ScanElement[]): ScanElement[] =>
    elements.filter(({ instance }) => !gone.has(instance));
  const unscanned = [
    ...selection.unscanned,
    ...vetoed.map(({ instance, reason }) => ({ instance, reason })),
  ];
  return {
    selection: {
      elements: allowed(selection.elements),
      unscanned: unscanned.sort((a, b) => a.instance - b.instance),
    },
    scanPlan: scanPlan && {
      ...scanPlan,
      chains: scanPlan.chains.map(allowed).filter(({ length }) => length > 0),
    },
  };
}

/** Warns of the flip-flops that an edit adds beside finished chains without saying how they are tested. */
function warnOfLateFlipFlops(provided: Provided, { id }: PlannedStep, context: StepContext): void {
  const { netlist, architecture, rules } = provided;
  if (!netlist || architecture || rules || !context.find("architecture")?.cells.length) return;
  const late: string[] = [];
  for (
    let instance = instanceCount(context.get("netlist"));
    instance < instanceCount(netlist);
    instance++
  )
    if (flipFlopBits(cellOf(netlist, instance)) > 0) late.push(instancePath(netlist, instance));
  if (late.length > 0)
    context.warn(
      `\`${id}\` runs after the chains were built, so these are on none and unknown in the test: ${listSome(late, 3)}.`,
    );
}

/** The programs of the single modes cannot follow an edit of the whole. */
function withoutStaleModes(
  provided: Provided,
  { id }: PlannedStep,
  context: StepContext,
): Provided {
  const [{ program }, old] = [provided, context.find("program")];
  if (!program?.modes || program.modes !== old?.modes || program.steps === old.steps)
    return provided;
  context.warn(`\`${id}\` changes the program, so there is none for each mode alone.`);
  return { ...provided, program: { ...program, modes: undefined } };
}

/** Without its set-up a program would fail every chip, so no file may be written from one. */
function checkSetup({ id, plugin, location }: PlannedStep, context: StepContext): void {
  if (plugin.kind !== "exporter" || !plugin.needs?.includes("program")) return;
  const [program, netlist] = [context.get("program"), context.find("netlist")];
  if (!netlist || withSetup(program, netlist, context.find("architecture")?.protocol) === program)
    return;
  throw new DftError("bad-step", {
    message: `\`${id}\` would write a program that lacks the set-up.`,
    hint: "Add `start-program` before it.",
    location,
  });
}

export function tapDomainRules(hooks: Hooks): void {
  hooks.beforeStep.tap("built-in", checkSetup);
  let asRead: Netlist | undefined;
  hooks.provided.tap({ name: "built-in", stage: LAST_STAGE }, (provided, step, context) => {
    const { netlist } = provided;
    if (!asRead || step.plugin.kind === "parser") asRead = netlist ?? asRead;
    else if (netlist && !context.result().files.includes("netlist.v")) {
      context.metrics({
        addedArea: Math.round(1000 * (totalArea(netlist) - totalArea(asRead))) / 1000,
        addedPins: portBits(netlist).length - portBits(asRead).length,
      });
      warnOfLateFlipFlops(provided, step, context);
    }
    const architecture = provided.architecture ?? context.find("architecture");
    if (architecture && (provided.architecture || provided.modes))
      context.metrics({
        modes: allModes(architecture, provided.modes ?? context.find("modes")).length,
      });
    return withoutVetoed(withoutStaleModes(provided, step, context), step, context);
  });
}
