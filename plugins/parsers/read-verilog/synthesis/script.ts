/** What Yosys is told to do. */
import { libraryParts } from "scanloom/sdk/hardware";
import { preferredFirst } from "scanloom/sdk/circuit";
import { multiplexerCell, verilogName, type Cell, type Library } from "scanloom/sdk/netlist";
import { multiplexerPins } from "scanloom/sdk/selection";
import { yosysLeaf } from "../leaves.js";
import { PLAIN_TOP } from "./names.js";
import { BLACK_BOX_FILE, INITIAL_VALUES_FILE, NETLIST_FILE } from "./yosys.js";

const FLIP_FLOPS = ["$_DFF_?_", "$_DFF_???_", "$_DFFSR_???_"];
const LATCHES = ["P", "N"].flatMap((gate) => [
  `$_DLATCH_${gate}_`,
  ...["P0", "P1", "N0", "N1"].map((reset) => `$_DLATCH_${gate}${reset}_`),
  ...["PP", "PN", "NP", "NN"].map((both) => `$_DLATCHSR_${gate}${both}_`),
]);

const SLANG =
  `read_slang design.v --top ${PLAIN_TOP} --threads 1 --empty-blackboxes --ignore-assertions ` +
  "--ignore-timing --allow-use-before-declare --compat vcs --unroll-limit 100000";

const READERS = {
  systemVerilog: "read_verilog -defer -icells -sv design.v",
  verilog: "read_verilog -defer -icells design.v",
  slang: `${SLANG} --best-effort-hierarchy`,
  flatSlang: SLANG,
};

export type Reader = keyof typeof READERS;

/** Yosys' latches that the library has as they are; all of them if it has none. */
function latchesOf(library?: Library): string[] {
  const offered = LATCHES.filter(
    (type) => library && libraryParts(yosysLeaf(type)!.cell, library)?.length === 1,
  );
  return offered.length > 0 ? offered : LATCHES;
}

/** Merges no registers and shares no operators, and maps word multiplexers by switches.v. */
const STRUCTURAL_STEPS = [
  "opt_clean",
  "check",
  "setattr -set keep 1 t:$*dff*",
  "opt -nodffe",
  "wreduce",
  "alumacc",
  "memory",
  "pmuxtree",
  "opt -nodffe",
  "techmap -map switches.v",
  "techmap",
  "opt_expr",
  "setattr -unset keep t:$_*DFF*",
  "opt_clean",
];

/** The cell for the bits of a word multiplexer; undefined when the library has none. */
export function switchCell(library: Library, mapped: boolean): Cell | undefined {
  if (!mapped) return multiplexerCell();
  return preferredFirst(library.cells.values()).find((cell) => multiplexerPins(cell));
}

/** Turns word multiplexers into instances, which ABC leaves alone. Constant inputs stay logic. */
export function switchMapping(cell?: Cell): string {
  if (!cell) return "";
  const nets = ["A[i]", "B[i]", "S", "Y[i]"];
  const pins = multiplexerPins(cell)!.map((pin, at) => `.${verilogName(pin)}(${nets[at]})`);
  return `(* techmap_celltype = "$mux" *) module word_switch(A, B, S, Y);
  parameter WIDTH = 1, _TECHMAP_CONSTMSK_A_ = 0, _TECHMAP_CONSTMSK_B_ = 0;
  input [WIDTH-1:0] A, B; input S; output [WIDTH-1:0] Y;
  wire _TECHMAP_FAIL_ = WIDTH < 2;
  genvar i;
  for (i = 0; i < WIDTH; i = i + 1)
    if (_TECHMAP_CONSTMSK_A_[i] || _TECHMAP_CONSTMSK_B_[i]) \\$_MUX_ gate(.A(A[i]), .B(B[i]), .S(S), .Y(Y[i]));
    else ${verilogName(cell.name)} \\$switch (${pins.join(", ")});
endmodule
`;
}

/** Nothing in it comes from the user. With a `library`, logic is mapped to the cells of cells.lib. */
export function script(options: {
  reader: Reader;
  library?: Library;
  keepStructure: boolean;
}): string {
  const { reader, library, keepStructure } = options;
  const latches = latchesOf(library);
  const hidden = (latch: string): string => `hidden${latch}`;
  return [
    "read_verilog stubs.v",
    READERS[reader],
    `hierarchy -top ${PLAIN_TOP}`,
    "proc",
    "delete t:$print t:$check t:$assert t:$assume t:$cover",
    "tribuf",
    // Keeps the instances of cells that nothing defines, such as taps.
    "setattr -set keep 1 t:* t:$* %d * %C %d",
    // Cells that nothing defines are judged when the result is read, so the first check is left out.
    ...(keepStructure
      ? ["read_verilog -nooverwrite switch-cell.v", ...STRUCTURAL_STEPS]
      : ["synth -nofsm -noabc -run coarse:check"]),
    // A chip's flip-flops start unknown.
    `tee -q -o ${INITIAL_VALUES_FILE} select -list a:init`,
    "setattr -unset init",
    `dfflegalize ${[...FLIP_FLOPS, ...latches].map((cell) => `-cell ${cell} x`).join(" ")}`,
    "setundef -zero",
    ...(library
      ? [
          // Recent versions would build latches from flip-flops. The reader of the result maps them.
          ...latches.map((latch) => `chtype -map ${latch} ${hidden(latch)}`),
          "dfflibmap -liberty cells.lib",
          ...latches.map((latch) => `chtype -map ${hidden(latch)} ${latch}`),
          "abc -liberty cells.lib",
          "read_liberty -lib -nooverwrite cells.lib",
        ]
      : ["abc -g AND,NAND,OR,NOR,XOR,XNOR,MUX"]),
    "opt_clean",
    `write_verilog -noattr -noexpr ${NETLIST_FILE}`,
    `write_verilog -noattr -blackboxes ${BLACK_BOX_FILE}`,
  ].join("\n");
}
