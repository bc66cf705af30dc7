/** What Yosys is told to do. */
import { preferredFirst } from "scanloom/sdk/circuit";
import { multiplexerCell, verilogName, type Cell, type Library } from "scanloom/sdk/netlist";
import { multiplexerPins } from "scanloom/sdk/selection";
import { BLACK_BOX_FILE, NETLIST_FILE } from "./yosys.js";

const STORAGE = ["DFF_?", "DFF_???", "DFFSR_???", "DLATCH_?", "DLATCH_???", "DLATCHSR_???"];

/** Merges no registers and shares no operators, and maps word multiplexers by switches.v. */
const STRUCTURAL_STEPS = [
  "opt_clean",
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

/** Only `top`, a plain identifier, comes from the user. `mapped` maps to the cells of cells.lib. */
export function script(
  top: string,
  options: Record<"systemVerilog" | "mapped" | "keepStructure", boolean>,
): string {
  const { systemVerilog, mapped, keepStructure } = options;
  return [
    "read_verilog stubs.v",
    `read_verilog -defer -icells ${systemVerilog ? "-sv " : ""}design.v`,
    `hierarchy -top ${top}`,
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
    "setattr -unset init",
    `dfflegalize ${STORAGE.map((cell) => `-cell $_${cell}_ x`).join(" ")}`,
    "setundef -zero",
    ...(mapped
      ? [
          "dfflibmap -liberty cells.lib",
          "abc -liberty cells.lib",
          "read_liberty -lib -nooverwrite cells.lib",
        ]
      : ["abc -g AND,NAND,OR,NOR,XOR,XNOR,MUX"]),
    "opt_clean",
    `write_verilog -noattr -noexpr ${NETLIST_FILE}`,
    `write_verilog -noattr -blackboxes ${BLACK_BOX_FILE}`,
  ].join("\n");
}
