import { counted } from "scanloom/sdk/plugin";
import { enableCount, totalFlipFlops, type Bypass, type Session } from "../model/kernels.js";
import { scheduleVerdict, type TestPlan } from "../model/schedule-text.js";

const SCHEDULE_VERSION = 1;
const LINE_LENGTH = 100;

interface NamedChain {
  readonly name: string;
  readonly enable: number;
  /** `from` counts the register's flip-flops in earlier slots. */
  readonly slots: readonly { register: string; from: number; flipFlops: number }[];
  readonly bypasses: readonly (Bypass & { name: string })[];
}

type NamedSession = Omit<Session, "kernels" | "skipped" | "reconfigures"> &
  Record<"kernels" | "bypasses", readonly string[]>;

/** The chains with names in place of indexes. Bypasses are numbered through all chains. */
function namedChains({ table, chains: { chains } }: TestPlan): NamedChain[] {
  const placed = table.registers.map(() => 0);
  let bypassNumber = 0;
  return chains.map(({ slots, bypasses, enable }, chain) => ({
    name: `chain${chain}`,
    enable,
    slots: slots.map(({ register, flipFlops }) => {
      const from = placed[register];
      placed[register] += flipFlops;
      return { register: table.registers[register].name, from, flipFlops };
    }),
    bypasses: bypasses.map(({ first, last }) => ({ name: `bypass${bypassNumber++}`, first, last })),
  }));
}

function namedSessions({ table, chains: { chains }, schedule }: TestPlan): NamedSession[] {
  const bypasses = chains.flatMap((chain) => chain.bypasses);
  return schedule.sessions.map(
    ({ kernels, patterns, start, period, shifts, depth, enables, skipped }) => ({
      kernels: kernels.map((kernel) => table.kernels[kernel].name),
      patterns,
      start,
      period,
      shifts,
      depth,
      enables,
      bypasses: skipped.flat().map((bypass) => `bypass${bypasses.indexOf(bypass)}`),
    }),
  );
}

export function scheduleJson(plan: TestPlan): string {
  const { policy, scheme } = plan.chains;
  const lines = (items: readonly object[]): string =>
    items.map((item) => `\n    ${JSON.stringify(item)}`).join(",");
  const head = JSON.stringify(
    { version: SCHEDULE_VERSION, policy, scheme, cycles: plan.schedule.cycles },
    null,
    2,
  );
  return `${head.slice(0, -2)},\n  "chains": [${lines(namedChains(plan))}\n  ],\n  "sessions": [${lines(namedSessions(plan))}\n  ]\n}\n`;
}

/** An indented list that wraps. */
function listed(title: string, words: readonly string[]): string {
  const lines = [`  ${title}:`];
  for (const word of words.length > 0 ? words : ["none"]) {
    if (lines.at(-1)!.length + word.length >= LINE_LENGTH) lines.push("   ");
    lines[lines.length - 1] += ` ${word}`;
  }
  return `${lines.join("\n")}\n`;
}

/** `notes` are sentences about the program around the schedule. */
export function* planText(plan: TestPlan, notes: readonly string[]): Generator<string> {
  const { table, chains } = plan;
  const severalEnables = enableCount(chains.chains) > 1;
  yield `TEST PLAN\n\nScheme: ${chains.scheme}. Policy: ${chains.policy}.\n`;
  yield `${[...scheduleVerdict(plan), ...notes].join("\n")}\n\nKERNELS\n`;
  const names = (registers: readonly number[]): string[] =>
    registers.map((register) => table.registers[register].name);
  for (const { name, patterns, depth, drivers, receivers } of table.kernels) {
    yield `\n${name}: ${counted(patterns, "pattern")}${depth > 0 ? `, depth ${depth}` : ""}\n`;
    yield listed("drivers", names(drivers)) + listed("receivers", names(receivers));
  }

  yield "\nCHAINS\n";
  for (const [index, { name, enable, slots, bypasses }] of namedChains(plan).entries()) {
    const labels = slots.map(({ register, from, flipFlops }, slot) => {
      const isWhole =
        flipFlops === table.registers[chains.chains[index].slots[slot].register].flipFlops;
      return isWhole ? register : `${register}(${from}..${from + flipFlops - 1})`;
    });
    yield `\n${name}: ${counted(totalFlipFlops(slots), "flip-flop")}${severalEnables ? ` on enable ${enable}` : ""}\n`;
    yield listed("from scan-in", labels);
    for (const { name: bypass, first, last } of bypasses)
      yield listed(`${bypass} skips`, labels.slice(first, last + 1));
  }

  yield "\nSESSIONS\n";
  for (const [index, session] of namedSessions(plan).entries()) {
    const { patterns, start, period, depth, enables } = session;
    const held = depth > 0 ? `${counted(depth, "clock")} held, ` : "";
    const on = severalEnables ? ` on enable ${enables.join(" and ")}` : "";
    yield `\nSession ${index + 1}, cycles ${start} to ${start + patterns * period}${on}: `;
    yield `${counted(patterns, "pattern")}, each ${held}a capture and ${counted(period - depth - 1, "shift")}\n`;
    yield listed("kernels", session.kernels);
    if (session.bypasses.length > 0) yield listed("through", session.bypasses);
  }
}
