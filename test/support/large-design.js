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
