// A meter with very unequal parts. The 16-bit comparators need a pattern or two for every bit, the
// accumulator a third as many, and the mixers that hold most of the flip-flops hardly any.
module bobbin (
  input clock,
  input [15:0] sample, low, high,
  input [7:0] gain,
  input [31:0] tag,
  output reg in_window,
  output reg [15:0] scaled,
  output [31:0] signature
);
  reg [15:0] level, low_limit, high_limit;
  reg [7:0] factor, coarse;
  reg [15:0] total;
  reg [31:0] tag1, tag2, tag3, mixed, rotated;

  always @(posedge clock) begin
    level <= sample;
    low_limit <= low;
    high_limit <= high;
    in_window <= level >= low_limit && level <= high_limit;

    factor <= gain;
    coarse <= sample[15:8] ^ sample[7:0];
    total <= total + factor * coarse;
    scaled <= total ^ (total >> 1);

    tag1 <= tag;
    tag2 <= tag1;
    tag3 <= tag2 ^ {tag2[30:0], 1'b0};
    mixed <= tag3 ^ ({tag3[0], tag3[31:1]} & {tag3[1:0], tag3[31:2]});
    rotated <= {mixed[15:0], ~mixed[31:16]};
  end

  assign signature = rotated;
endmodule
