/** Generated designs of any size, on the example library. */
import { closeSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";

/** Writes the lines without ever holding them all. */
export function writeLines(path, lines) {
  const file = openSync(path, "w");
  let chunk = "";
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < 1 << 20) continue;
    writeSync(file, chunk);
    chunk = "";
  }
  writeSync(file, chunk);
  closeSync(file);
  return path;
}

const GATES = ["nand2", "nor2", "xor2", "and2", "or2", "xnor2", "nand2", "nor2", "xor2"];
const [SITE, ROW_HEIGHT, GATE_SITES, TILE_SITES] = [300, 2400, 6, 80];

/**
 * A grid of tiles, each a flip-flop behind nine gates that read nearby flip-flops. One clock net
 * reaches them all. Returns the paths of its Verilog and its DEF.
 */
export function writePlacedDesign(folder, flipFlops) {
  const columns = Math.ceil(Math.sqrt((flipFlops * ROW_HEIGHT) / (TILE_SITES * SITE)));
  const rows = Math.ceil(flipFlops / columns);
  const [width, height] = [columns * TILE_SITES * SITE, rows * ROW_HEIGHT];
  const offsets = [1, -1, columns, -columns, 2, -2, 2 * columns, -2 * columns, columns + 1];
  const near = (tile, offset) => (((tile + offset) % flipFlops) + flipFlops) % flipFlops;
  const tiles = Array.from({ length: flipFlops }, (_, tile) => tile);

  function* verilog() {
    yield "module grid (input clock, input data, output q0);";
    for (const tile of tiles)
      yield `wire ${[...GATES.map((_, at) => `n${tile}_${at}`), ...(tile ? [`q${tile}`] : [])].join(", ")};`;
    for (const tile of tiles) {
      for (const [at, gate] of GATES.entries()) {
        const first = at > 0 ? `n${tile}_${at - 1}` : tile > 0 ? `q${tile}` : "data";
        yield `lm_${gate} g${tile}_${at} (.I0(${first}), .I1(q${near(tile, offsets[at])}), .O(n${tile}_${at}));`;
      }
      yield `lm_flop f${tile} (.CLK(clock), .DIN(n${tile}_8), .OUT(q${tile}));`;
    }
    yield "endmodule";
  }

  function* def() {
    const side = (row) => (row % 2 ? "FS" : "N");
    yield `VERSION 5.8 ;\nDESIGN grid ;\nUNITS DISTANCE MICRONS 1000 ;\nDIEAREA ( 0 0 ) ( ${width} ${height} ) ;`;
    for (let row = 0; row < rows; row++)
      yield `ROW row${row} loom_site 0 ${row * ROW_HEIGHT} ${side(row)} DO ${columns * TILE_SITES} BY 1 STEP ${SITE} 0 ;`;
    yield `COMPONENTS ${10 * flipFlops} ;`;
    for (const tile of tiles) {
      const row = Math.floor(tile / columns);
      const place = (at) =>
        `+ PLACED ( ${((tile % columns) * TILE_SITES + at * GATE_SITES) * SITE} ${row * ROW_HEIGHT} ) ${side(row)} ;`;
      for (const [at, gate] of GATES.entries()) yield `- g${tile}_${at} lm_${gate} ${place(at)}`;
      yield `- f${tile} lm_flop ${place(GATES.length)}`;
    }
    yield "END COMPONENTS\nPINS 3 ;";
    for (const [at, name] of ["clock", "data", "q0"].entries())
      yield `- ${name} + NET ${name} + DIRECTION ${at < 2 ? "INPUT" : "OUTPUT"} + LAYER wire2 ( -70 0 ) ( 70 560 ) + PLACED ( ${3000 * (at + 1)} 0 ) N ;`;
    yield `END PINS\nNETS ${10 * flipFlops + 2} ;\n- data ( PIN data ) ( g0_0 I0 ) ;\n- clock ( PIN clock )`;
    for (const tile of tiles) yield `  ( f${tile} CLK )`;
    yield ";";
    for (const tile of tiles) {
      const readers = offsets.map((offset, at) => `( g${near(tile, -offset)}_${at} I1 )`);
      yield `- q${tile} ( f${tile} OUT ) ${tile ? `( g${tile}_0 I0 )` : "( PIN q0 )"} ${readers.join(" ")} ;`;
      for (const at of GATES.keys())
        yield `- n${tile}_${at} ( g${tile}_${at} O ) ( ${at < 8 ? `g${tile}_${at + 1} I0` : `f${tile} DIN`} ) ;`;
    }
    yield "END NETS\nEND DESIGN";
  }

  return [
    writeLines(join(folder, "grid.v"), verilog()),
    writeLines(join(folder, "grid.def"), def()),
  ];
}

/** Each kind of gate as a `.bench` type, a cell, and the port on its second input. */
const STAGES = {
  not: ["NOT", "lm_inv"],
  xor: ["XOR", "lm_xor2", "flip"],
  nand: ["NAND", "lm_nand2", "pass"],
};

/** Gates in series between two flip-flops, of the given kinds in turn, as `bench` or as `v`. */
export function writeSeries(folder, gates, format, kinds = ["not", "xor"]) {
  const stage = (at) => STAGES[kinds[at % kinds.length]];
  const inputs = ["data", ...kinds.flatMap((kind) => STAGES[kind][2] ?? [])];

  // The last gate comes first, so that no reader finds them in a convenient order.
  function* bench() {
    for (const input of inputs) yield `INPUT(${input})`;
    yield `OUTPUT(out)\nout = DFF(n${gates})\nn0 = DFF(data)`;
    for (let at = gates - 1; at >= 0; at--) {
      const [type, , side] = stage(at);
      yield `n${at + 1} = ${type}(n${at}${side ? `, ${side}` : ""})`;
    }
  }

  function* verilog() {
    yield `module series (input clock, ${inputs.join(", ")}, output out);`;
    for (let at = 0; at <= gates; at++) yield `wire n${at};`;
    yield `lm_flop last (.CLK(clock), .DIN(n${gates}), .OUT(out));`;
    for (let at = gates - 1; at >= 0; at--) {
      const [, cell, side] = stage(at);
      yield `${cell} g${at} (${side ? `.I0(n${at}), .I1(${side})` : `.I(n${at})`}, .O(n${at + 1}));`;
    }
    yield "lm_flop first (.CLK(clock), .DIN(data), .OUT(n0));\nendmodule";
  }

  return writeLines(join(folder, `series.${format}`), format === "v" ? verilog() : bench());
}

/** A flip-flop whose output enters so many gates, each with an output of its own. */
export function writeWideNet(folder, sinks) {
  function* verilog() {
    yield `module wide (input clock, data, other, output [${sinks - 1}:0] out);\nwire hub;`;
    yield "lm_flop source (.CLK(clock), .DIN(data), .OUT(hub));";
    for (let at = 0; at < sinks; at++)
      yield `lm_${GATES[at % GATES.length]} g${at} (.I0(hub), .I1(other), .O(out[${at}]));`;
    yield "endmodule";
  }
  return writeLines(join(folder, "wide.v"), verilog());
}

/** Flip-flops that each clock the next, so that all but the first need a repair. */
export function writeRippleCounter(folder, stages) {
  function* verilog() {
    yield `module ripple (input n0, data, output n${stages});`;
    for (let at = 0; at < stages; at++)
      yield `lm_flop f${at} (.CLK(n${at}), .DIN(data), .OUT(n${at + 1}));`;
    yield "endmodule";
  }
  return writeLines(join(folder, "ripple.v"), verilog());
}

/** Separate copies of a `.bench` circuit in one file. */
export function writeCopies(folder, text, copies) {
  const circuit = text.replace(/#.*/g, "");
  const signals = /[^\s=(),]+(?=\s*[=,)])/g;
  return writeLines(
    join(folder, `copies${copies}.bench`),
    Array.from({ length: copies }, (_, copy) => circuit.replace(signals, `c${copy}_$&`)),
  );
}

/** The text of a Liberty library, followed by renamed copies of its cells up to a size. */
export function writeLargeLibrary(folder, text, bytes) {
  const end = text.lastIndexOf("}");
  const heading = /\bcell\s*\(\s*"?/g;
  const cells = text.slice(text.search(heading), end);
  function* parts() {
    yield text.slice(0, end);
    for (let copy = 0; copy * cells.length < bytes; copy++)
      yield cells.replace(/\bcell\s*\(\s*"?\w+/g, `$&_copy${copy}`);
    yield "}";
  }
  return writeLines(join(folder, "large.lib"), parts());
}
