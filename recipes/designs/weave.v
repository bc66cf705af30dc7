// A pipelined filter section. Each path from an input to a given adder passes the same number of
// registers, so only the accumulator at the end needs scan.
module weave (
  input clock,
  input [7:0] a, b, c, d,
  input keep,
  output [7:0] y
);
  reg [7:0] a1, b1, c1, d1, sum2, difference2, c2, product3, c3, mixed4, total;

  always @(posedge clock) begin
    a1 <= a;
    b1 <= b;
    c1 <= c;
    d1 <= d;
    sum2 <= a1 + b1;
    difference2 <= c1 - d1;
    c2 <= c1;
    product3 <= sum2 * difference2;
    c3 <= c2;
    mixed4 <= product3 ^ {c3[3:0], c3[7:4]};
    total <= (total & {8{keep}}) + mixed4;
  end

  assign y = total;
endmodule
