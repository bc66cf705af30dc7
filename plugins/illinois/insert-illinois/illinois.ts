import {
  checkDistinct,
  fanOut,
  portNames,
  startInsertion,
  tracePaths,
} from "scanloom/sdk/hardware";
import type { Insertion, InsertOptions, PlannedPath, ScanBuilder } from "scanloom/sdk/hardware";
import { primitivePolynomial } from "scanloom/sdk/math";
import { connectivityOf, findPort, instancePath } from "scanloom/sdk/netlist";
import type { Library, Netlist } from "scanloom/sdk/netlist";
import { withConstants, type Layer, type Mode, type Protocol } from "scanloom/sdk/test";
import type { SegmentPlan } from "../segment-plan.js";

export interface IllinoisOptions extends InsertOptions {
  readonly scanSerial: string;
  readonly scanMask: string;
}

const BROADCAST_FANOUT = 8;

/** The nets that steer the signature register; `mask` is absent when nothing needs masking. */
interface Controls {
  readonly serial: number;
  readonly mask?: number;
  /** Shows the register's last bit whenever it is not being cleared. */
  readonly feedback: number;
}

/**
 * A signature register with its exclusive ors between the stages, on the leading edge of the first
 * segment's clock. It takes in nothing but during shift. Returns the output net of each stage.
 */
function addRegister(
  { maker, ports, scanEnable, stitcher }: ScanBuilder,
  { segments, masked }: SegmentPlan,
  tails: readonly number[],
  { serial, mask, feedback }: Controls,
): number[] {
  const clock = ports.protocol.clocks.find(({ port }) => port === segments[0].at(-1)!.clock)!;
  const taps = primitivePolynomial(segments.length);
  const unmasked =
    mask === undefined ? scanEnable : maker.gate("and", scanEnable, maker.not(mask, -1), -1);
  const stages: number[] = [];
  segments.forEach((segment, stage) => {
    const last = segment.at(-1)!;
    const near = last.instance;
    const tail = stitcher.lockup(last, { clock: clock.port, trailing: false }, tails[stage]);
    let sum = maker.gate("and", tail, masked.includes(stage) ? unmasked : scanEnable, near);
    if (stage > 0) sum = maker.gate("xor", sum, stages[stage - 1], near);
    if (taps.includes(stage)) sum = maker.gate("xor", sum, feedback, near);
    const next = maker.gate("and", sum, maker.not(serial, -1), near);
    const shape = { kind: "flip-flop", negative: clock.idle === 1 } as const;
    stages.push(maker.store(shape, next, ports.netOf(clock.port), near, "signature"));
  });
  return stages;
}

export function insertIllinois(
  original: Netlist,
  library: Library,
  protocol: Protocol,
  plan: SegmentPlan,
  options: IllinoisOptions,
): Insertion & { modes: Mode[] } {
  const { segments, masked } = plan;
  const [inName] = portNames(options.scanIn, "scanIn", 0, 1);
  const [outName] = portNames(options.scanOut, "scanOut", 0, 1);
  checkDistinct([inName, outName]);
  const builder = startInsertion(original, library, protocol, options);
  const { maker, ports, scanEnable, stitcher } = builder;
  const scanIn = ports.input(inName, "scanIn");
  const serialPort = ports.input(options.scanSerial, "scanSerial");
  const maskPort = masked.length > 0 ? ports.input(options.scanMask, "scanMask") : undefined;
  const serial = ports.netOf(serialPort);

  const heads = segments.map(([head]) => head.instance);
  const shared = fanOut(maker, ports.netOf(scanIn), heads, BROADCAST_FANOUT);
  const tails: number[] = [];
  segments.forEach((segment, index) => {
    let net = shared[index];
    if (index > 0) {
      const before = stitcher.lockup(segments[index - 1].at(-1)!, segment[0], tails[index - 1]);
      net = maker.multiplex(serial, net, before, heads[index]);
    }
    segment.forEach((element, depth) => {
      if (depth > 0) net = stitcher.lockup(segment[depth - 1], element, net);
      net = stitcher.upright(element, net);
    });
    tails.push(net);
  });
  const shown = maker.editor.addNet(maker.editor.uniqueName("test_signature_shown"));
  const mask = maskPort === undefined ? undefined : ports.netOf(maskPort);
  const stages = addRegister(builder, plan, tails, { serial, mask, feedback: shown });
  maker.multiplex(serial, stages.at(-1)!, tails.at(-1)!, -1, shown);
  const port = ports.output(outName, "scanOut", shown, scanEnable);

  const netlist = maker.editor.finish();
  const trace = (level: 0 | 1, paths: PlannedPath[]): Insertion["architecture"] => {
    const mode = withConstants(ports.protocol, [[serialPort, level]]);
    return tracePaths(netlist, ports.protocol, paths, () => mode);
  };
  const { driverPin, pinInstance } = connectivityOf(netlist);
  const { cells, outputs } = trace(1, [
    { name: "serial", scanIn, port, elements: segments.flat(), end: shown },
  ]);
  const architecture = trace(
    0,
    segments.map((elements, index) => ({
      name: `segment${index}`,
      scanIn,
      port,
      through: "misr",
      elements,
      end: tails[index],
    })),
  );
  const misr: Layer = {
    kind: "misr",
    cells: stages.map((net) => instancePath(netlist, pinInstance[driverPin[net]])),
    polynomial: primitivePolynomial(segments.length),
    clear: serialPort,
    ...(maskPort !== undefined && {
      mask: { port: maskPort, chains: masked },
      steering: [maskPort],
    }),
  };
  const scanOnly = findPort(original, port) ? [] : [port];
  const modes: Mode[] = [
    {
      name: "broadcast",
      held: { [serialPort]: 0 },
      scanOnly,
      layers: [{ kind: "broadcast" }, misr],
    },
    { name: "serial", held: { [serialPort]: 1 }, scanOnly, layers: [], chains: { cells, outputs } },
  ];
  return { netlist, architecture, modes, warnings: builder.warnings() };
}
