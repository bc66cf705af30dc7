/** Reads the user's own paths and pairs, one a line. */
import { bitIndex, logicModelOf, stateColumn } from "scanloom/sdk/circuit";
import { findPort, instancePath, netPath, type Bit, type Netlist } from "scanloom/sdk/netlist";
import { didYouMean, quoted, type InputFile } from "scanloom/sdk/plugin";
import type { Architecture } from "scanloom/sdk/test";
import { FALL, RISE } from "scanloom/sdk/timing";
import { stateKey } from "../delay-tests.js";
import type { DelayPath, DelayTest, StateBit, VectorPair } from "../delay-tests.js";
import type { PathGraph } from "./path-graph.js";

const HINT =
  "Write `path +net -net ... end` or `pair flip-flop=01 port=1 ...`; see docs/delay-scan.md.";

export class PathReader {
  private line = 1;
  private readonly nets: Map<string, number>;
  private readonly bits = new Map<string, StateBit>();

  constructor(
    private readonly file: InputFile,
    private readonly netlist: Netlist,
    private readonly architecture: Architecture,
    private readonly graph: PathGraph,
  ) {
    this.nets = new Map(netlist.netName.map((_, net) => [netPath(netlist, net), net]));
    const logic = logicModelOf(netlist);
    for (const { instance, state, kind } of architecture.cells) {
      if (kind === "lockup") continue;
      if (state === 0) this.bits.set(instancePath(netlist, instance), { instance, state });
      this.bits.set(stateColumn(logic, bitIndex(logic, instance, state)).name, { instance, state });
    }
  }

  read(): Pick<DelayTest, "path" | "pair" | "weight">[] {
    const lines = this.file.text().split("\n");
    const tests = lines.flatMap((text, index) => {
      const [first, ...words] = text.trim().split(/\s+/);
      const keyword = first.toLowerCase();
      if (keyword === "" || keyword.startsWith("#")) return [];
      this.line = index + 1;
      const weight = /^\d+(\.\d+)?$/.test(words[0]) ? Number(words.shift()) : 1;
      if (!(weight >= 0.001 && weight <= 1e6))
        this.fail("a weight lies between 0.001 and 1000000.");
      if (keyword === "path") return { path: this.path(words), weight };
      if (keyword === "pair") return { pair: this.pair(words), weight };
      return this.fail(`a line starts with \`path\` or \`pair\`, not ${quoted(first)}.`);
    });
    if (tests.length === 0) this.fail("the file has no path or pair.");
    return tests;
  }

  private fail(message: string): never {
    throw this.file.error("bad-path-file", message, this.line, HINT);
  }

  private path(words: string[]): DelayPath {
    const { graph, netlist } = this;
    if (words.length < 2) this.fail("a path needs at least one net and an end.");
    const nodes = words.slice(0, -1).map((word) => {
      if (!/^[+-]/.test(word)) this.fail(`${quoted(word)} lacks the + or - of its transition.`);
      const name = word.slice(1);
      const net = this.nets.get(name) ?? findPort(netlist, name)?.net;
      if (net === undefined)
        this.fail(`there is no net ${quoted(name)}${didYouMean(name, this.nets.keys())}`);
      return 2 * net + (word[0] === "+" ? RISE : FALL);
    });
    if (!graph.isStart(nodes[0]))
      this.fail(`${quoted(words[0])} is not the output of a scanned flip-flop.`);
    let arrivalNs = graph.arrivalNs[nodes[0]];
    for (let at = 1; at < nodes.length; at++) {
      const cause = graph.causesOf(nodes[at]).find(([node]) => node === nodes[at - 1]);
      if (!cause) this.fail(`no gate turns ${quoted(words[at - 1])} into ${quoted(words[at])}.`);
      arrivalNs += cause[1];
    }
    const name = words.at(-1)!;
    const port = findPort(netlist, name);
    const finish = [port && { port: port.reference }, this.bits.get(name)]
      .map((end) => end && graph.finishAt(end, nodes.at(-1)!))
      .find(Boolean);
    if (!finish)
      this.fail(
        `${quoted(name)} is not a scanned flip-flop or an output that ${quoted(words.at(-2)!)} enters and a clock constrains.`,
      );
    if (!graph.isAtSpeed(nodes[0], finish.end))
      this.fail("the path starts and ends on different clocks or edges.");
    return { nodes, end: finish.end, slackNs: finish.requiredNs - arrivalNs };
  }

  private pair(words: string[]): VectorPair {
    const vectors: (StateBit & { value: Bit })[][] = [[], []];
    const ports = new Map<string, Bit>();
    const seen = new Set<string>();
    const { clocks, constants, resets, scanEnables } = this.architecture.protocol;
    for (const word of words) {
      const [, name, values] =
        /^(.+)=([01]|[01xX]{2})$/.exec(word) ?? this.fail(`cannot read ${quoted(word)}.`);
      const bit = values.length === 2 ? this.bits.get(name) : undefined;
      const port = values.length === 1 ? findPort(this.netlist, name) : undefined;
      if (bit) {
        vectors.forEach((vector, at) => {
          if (/[01]/.test(values[at])) vector.push({ ...bit, value: Number(values[at]) as Bit });
        });
      } else if (port?.direction === "input") {
        const { reference } = port;
        const held = [constants, resets, scanEnables].some((each) => each.has(reference));
        if (held || clocks.some((clock) => clock.port === reference))
          this.fail(`${quoted(name)} is a clock, or is held during the test.`);
        ports.set(reference, Number(values) as Bit);
      } else if (values.length === 1)
        this.fail(`${quoted(name)} is not an input; a flip-flop takes two values.`);
      else
        this.fail(
          `${quoted(name)} is not a scanned flip-flop${didYouMean(name, this.bits.keys())}`,
        );
      const key = bit ? stateKey(bit) : port!.reference;
      if (seen.has(key)) this.fail(`${quoted(name)} is given twice.`);
      seen.add(key);
    }
    if (words.length === 0) this.fail("the pair has no values.");
    return { first: vectors[0], second: vectors[1], ports };
  }
}
