import { checkDistinct, portNames, startInsertion, tracePaths } from "scanloom/sdk/hardware";
import type { Insertion, InsertOptions } from "scanloom/sdk/hardware";
import type { Library, Netlist } from "scanloom/sdk/netlist";
import { selecting, withConstants } from "scanloom/sdk/test";
import type { Mode, Protocol, ScanPlan } from "scanloom/sdk/test";

/**
 * Puts several chains on one pair of ports. A chain that is not selected holds, through a
 * multiplexer before each scan input: that leaves the clocks and the functional paths as they are.
 */
export function insertSubchains(
  original: Netlist,
  library: Library,
  protocol: Protocol,
  { chains }: ScanPlan,
  options: InsertOptions & { readonly scanSelect: readonly string[] },
): Insertion & { modes: Mode[] } {
  const [inName] = portNames(options.scanIn, "scanIn", 0, 1);
  const [outName] = portNames(options.scanOut, "scanOut", 0, 1);
  const selectBits = Math.max(1, Math.ceil(Math.log2(chains.length)));
  const selectNames = portNames(options.scanSelect, "scanSelect", 0, selectBits);
  checkDistinct([inName, outName, ...selectNames]);
  const { maker, ports, scanEnable, stitcher, warnings } = startInsertion(
    original,
    library,
    protocol,
    options,
  );
  const { editor } = maker;
  const scanIn = ports.input(inName, "scanIn");
  const select = selectNames.map((name) => ports.input(name, "scanSelect"));

  const tails = chains.map((elements, chain) => {
    const shifts = selecting(select, chain)
      .map(([port, level]) => maker.atLevel(ports.netOf(port), level, -1))
      .reduce((all, net) => maker.gate("and", all, net, elements[0].instance));
    return elements.reduce((net, element, depth) => {
      const { instance } = element;
      const before = depth > 0 ? stitcher.lockup(elements[depth - 1], element, net) : net;
      const entry = editor.addNet(editor.uniqueName("test_hold"), editor.scopeOf(instance));
      const exit = stitcher.upright(element, entry);
      maker.multiplex(shifts, exit, before, instance, entry);
      return exit;
    }, ports.netOf(scanIn));
  });
  // Each select bit halves the candidates, the lowest first.
  const [shown] = select.reduce(
    (nets, port) =>
      nets.flatMap((net, index) => {
        if (index % 2 === 1) return [];
        return index + 1 < nets.length
          ? maker.multiplex(ports.netOf(port), net, nets[index + 1], -1)
          : net;
      }),
    tails,
  );
  const port = ports.output(outName, "scanOut", shown, scanEnable);

  const netlist = editor.finish();
  const architecture = tracePaths(
    netlist,
    ports.protocol,
    chains.map((elements, chain) => ({
      name: `chain${chain}`,
      scanIn,
      port,
      through: "multiplexer",
      elements,
      end: shown,
    })),
    (chain) => withConstants(ports.protocol, selecting(select, chain)),
  );
  const mode: Mode = { name: "scan", held: {}, layers: [{ kind: "select", steering: select }] };
  return { netlist, architecture, modes: [mode], warnings: warnings() };
}
