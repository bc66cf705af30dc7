// o = a * (f + g) + e * (b + c) and p = d * (b + c) + h * (f + g). Each sum is computed once, and
// registered for each multiplier.
module c4a4m (
  input clock,
  input [7:0] a, b, c, d, e, f, g, h,
  output reg [7:0] o, p
);
  reg [7:0] ra, rb, rc, rd, re, rf, rg, rh, a1, d1, e1, h1;
  reg [7:0] fg_a, fg_h, bc_d, bc_e, by_a, by_d, by_e, by_h;
  wire [7:0] fg = rf + rg;
  wire [7:0] bc = rb + rc;

  always @(posedge clock) begin
    {ra, rb, rc, rd, re, rf, rg, rh} <= {a, b, c, d, e, f, g, h};
    {a1, d1, e1, h1} <= {ra, rd, re, rh};
    {fg_a, fg_h, bc_d, bc_e} <= {fg, fg, bc, bc};
    by_a <= a1 * fg_a;
    by_d <= d1 * bc_d;
    by_e <= e1 * bc_e;
    by_h <= h1 * fg_h;
    o <= by_a + by_e;
    p <= by_d + by_h;
  end
endmodule
