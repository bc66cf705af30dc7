// o = (a + b) * (c + d) + (e + f) * (g + h), with a register on each input and after each operator.
module c5a2m (
  input clock,
  input [7:0] a, b, c, d, e, f, g, h,
  output reg [7:0] o
);
  reg [7:0] ra, rb, rc, rd, re, rf, rg, rh, ab, cd, ef, gh, left, right;

  always @(posedge clock) begin
    {ra, rb, rc, rd, re, rf, rg, rh} <= {a, b, c, d, e, f, g, h};
    ab <= ra + rb;
    cd <= rc + rd;
    ef <= re + rf;
    gh <= rg + rh;
    left <= ab * cd;
    right <= ef * gh;
    o <= left + right;
  end
endmodule
