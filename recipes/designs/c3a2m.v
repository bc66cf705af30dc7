// o = ((a + b) * c + d) * e + f. Delay registers bring each operand to its operator in time.
module c3a2m (
  input clock,
  input [7:0] a, b, c, d, e, f,
  output reg [7:0] o
);
  reg [7:0] ra, rb, rc, rd, re, rf, c1, d1, d2, e1, e2, e3, f1, f2, f3, f4;
  reg [7:0] sum1, product1, sum2, product2;

  always @(posedge clock) begin
    {ra, rb, rc, rd, re, rf} <= {a, b, c, d, e, f};
    c1 <= rc;
    {d1, d2} <= {rd, d1};
    {e1, e2, e3} <= {re, e1, e2};
    {f1, f2, f3, f4} <= {rf, f1, f2, f3};
    sum1 <= ra + rb;
    product1 <= sum1 * c1;
    sum2 <= product1 + d2;
    product2 <= sum2 * e3;
    o <= product2 + f4;
  end
endmodule
