// The data path of a cosine transform: 3 adders and 3 subtractors as butterflies, 8 multipliers and
// 39 registers. Results return to the butterflies, and coefficients load, over one bus.
module cosine (
  input clock,
  input [7:0] x0, x1, x2, x3, k,
  input [2:0] source,
  input from_bus, again, load, odd, swap,
  output reg [7:0] y0, y1
);
  reg [7:0] sample0, sample1, sample2, sample3, next_coefficient, held0, held1;
  wire [47:0] samples = {held1, held0, sample3, sample2, sample1, sample0};
  wire [47:0] wings;
  wire [63:0] coefficients, products, results;
  wire [31:0] half = source[2] ? results[63:32] : results[31:0];
  wire [15:0] quarter = source[1] ? half[31:16] : half[15:0];
  wire [7:0] result = source[0] ? quarter[15:8] : quarter[7:0];
  wire [7:0] bus = from_bus ? result : next_coefficient;
  wire [63:0] operands = {held1, held0, wings};
  wire [63:0] coefficient_chain = {coefficients[55:0], bus};

  genvar i;
  generate
    for (i = 0; i < 3; i = i + 1) begin : butterfly
      reg [7:0] a, b, sum, difference;
      assign wings[16*i+:16] = {difference, sum};
      always @(posedge clock) begin
        a <= again ? wings[16*((i+1)%3)+:8] : samples[8*i+:8];
        b <= again ? bus : samples[8*(5-i)+:8];
        sum <= a + b;
        difference <= a - b;
      end
    end

    for (i = 0; i < 8; i = i + 1) begin : rotation
      reg [7:0] c, p;
      wire [7:0] operand = odd ? operands[8*(i^1)+:8] : operands[8*i+:8];
      assign products[8*i+:8] = operand * c;
      assign {coefficients[8*i+:8], results[8*i+:8]} = {c, p};
      always @(posedge clock) begin
        if (load) c <= coefficient_chain[8*i+:8];
        p <= swap ? products[8*(i^4)+:8] : products[8*i+:8];
      end
    end
  endgenerate

  reg [7:0] last0, last1;
  always @(posedge clock) begin
    {sample0, sample1, sample2, sample3, next_coefficient} <= {x0, x1, x2, x3, k};
    held0 <= again ? bus : sample0;
    held1 <= again ? held0 : sample1;
    last0 <= bus;
    last1 <= swap ? last0 : results[7:0];
    y0 <= last0;
    y1 <= last1;
  end
endmodule
