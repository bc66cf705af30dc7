// A data path whose stages can be bypassed. Its paths differ in length, but they meet only in
// multiplexers that the tester controls, and `coefficient` loads only while `load` is 1.
module heddle (
  input clock,
  input [7:0] a, b, k,
  input load, skip_first, skip_second, show_sum,
  output reg [7:0] y
);
  reg [7:0] coefficient, sum, delayed, scaled, rotated, result;
  wire [7:0] first = skip_first ? sum : delayed;
  wire [7:0] second = skip_second ? scaled : rotated;

  always @(posedge clock) begin
    if (load) coefficient <= k;
    sum <= a + b;
    delayed <= sum ^ {sum[6:0], 1'b0};
    scaled <= first * coefficient;
    rotated <= scaled + {scaled[2:0], scaled[7:3]};
    result <= second;
    y <= show_sum ? sum : result;
  end
endmodule
