import { cellOf, flipFlopBits, instancePath, type Netlist } from "scanloom/sdk/netlist";
import { definePlugin, type StepContext } from "scanloom/sdk/plugin";
import { chainsOf, findLayer, sharedCells, type Mode, type ScanCell } from "scanloom/sdk/test";

const CHAINS_VERSION = 1;

function cellEntry(netlist: Netlist, cell: ScanCell, shared?: true): string {
  const { instance, state, kind, clock, edge, inverted } = cell;
  const bit = flipFlopBits(cellOf(netlist, instance)) > 1 ? state : undefined;
  const path = instancePath(netlist, instance);
  return JSON.stringify({ instance: path, bit, kind, clock, edge, inverted, shared });
}

/** The hardware around the chains, by the keys of chains.json. */
function accessEntries(modes: readonly Mode[] | undefined): object {
  const [misr, parity] = [findLayer(modes, "misr"), findLayer(modes, "parity")];
  return {
    serial: misr?.clear,
    misr: misr && { cells: misr.cells, polynomial: misr.polynomial, mask: misr.mask },
    select: findLayer(modes, "select")?.steering,
    parity: parity && { port: parity.port, type: parity.type, cells: parity.cells },
  };
}

/** JSON with one cell a line, so that two orders can be compared with diff. */
function* chainsText(context: StepContext<"netlist" | "architecture">): Generator<string> {
  const [netlist, architecture] = [context.get("netlist"), context.get("architecture")];
  const modes = context.find("modes");
  yield `{\n  "version": ${CHAINS_VERSION},\n`;
  const { fixedOrder } = architecture;
  for (const [key, value] of Object.entries({ fixedOrder, ...accessEntries(modes) })) {
    if (value !== undefined) yield `  "${key}": ${JSON.stringify(value)},\n`;
  }
  const shared = sharedCells(architecture);
  yield `  "chains": [`;
  for (const [index, chain] of chainsOf(architecture).entries()) {
    yield `${index > 0 ? "," : ""}\n    {\n`;
    for (const key of ["name", "scanIn", "scanOut", "inverted", "fedBy", "through"] as const) {
      if (chain[key] !== undefined) yield `      "${key}": ${JSON.stringify(chain[key])},\n`;
    }
    yield `      "cells": [`;
    for (const [position, cell] of chain.cells.entries()) {
      const entry = cellEntry(netlist, cell, shared.has(cell) || undefined);
      yield `${position > 0 ? "," : ""}\n        ${entry}`;
    }
    yield "\n      ]\n    }";
  }
  yield "\n  ]\n}\n";
}

export default definePlugin({
  name: "write-chains",
  kind: "exporter",
  summary: "Write the cells of each scan chain in order.",
  needs: ["netlist", "architecture"],
  writes: ["chains.json"],
  run: (context) => context.write("chains.json", chainsText(context)),
});
