// The data path of a time-shared lattice filter: 8 multipliers, 6 adders and 51 registers, with
// multiplexers around every unit. Its controller is outside, and drives the inputs after `k`.
module lattice (
  input clock,
  input [7:0] x0, x1, x2, x3, k,
  input load, advance, from_state, crossed, exchanged, late, accumulate, capture, show_late,
  output reg [7:0] y0, y1
);
  reg [7:0] sample0, sample1, sample2, sample3, next_coefficient;
  wire [31:0] samples = {sample3, sample2, sample1, sample0};
  wire [63:0] coefficients, states, products, early_products, late_products;
  wire [47:0] sums, early_sums, late_sums;
  wire [71:0] coefficient_chain = {coefficients, next_coefficient};
  wire [63:0] next_states = {states[31:0], late_sums[31:0]};

  genvar i;
  generate
    for (i = 0; i < 8; i = i + 1) begin : tap
      reg [7:0] c, s, p, q;
      wire [7:0] signal = from_state ? s : samples[8*(i%4)+:8];
      wire [7:0] factor = crossed ? coefficients[8*(i^1)+:8] : c;
      assign products[8*i+:8] = signal * factor;
      assign {coefficients[8*i+:8], states[8*i+:8]} = {c, s};
      assign {early_products[8*i+:8], late_products[8*i+:8]} = {p, q};
      always @(posedge clock) begin
        if (load) c <= coefficient_chain[8*i+:8];
        if (advance) s <= next_states[8*i+:8];
        p <= exchanged ? products[8*(i^2)+:8] : products[8*i+:8];
        q <= capture ? products[8*i+:8] : p;
      end
    end

    for (i = 0; i < 6; i = i + 1) begin : node
      reg [7:0] u, v;
      wire [15:0] early_pair, late_pair;
      if (i < 4) assign {early_pair, late_pair} = {early_products[16*i+:16], late_products[16*i+:16]};
      else assign {early_pair, late_pair} = {early_sums[16*(i-4)+:16], late_sums[16*(i-4)+:16]};
      wire [7:0] left = late ? late_pair[7:0] : early_pair[7:0];
      wire [7:0] right = accumulate ? v : late ? late_pair[15:8] : early_pair[15:8];
      assign sums[8*i+:8] = left + right;
      assign {early_sums[8*i+:8], late_sums[8*i+:8]} = {u, v};
      always @(posedge clock) begin
        u <= exchanged ? sums[8*(i^1)+:8] : sums[8*i+:8];
        v <= capture ? sums[8*i+:8] : u;
      end
    end
  endgenerate

  always @(posedge clock) begin
    {sample0, sample1, sample2, sample3, next_coefficient} <= {x0, x1, x2, x3, k};
    y0 <= show_late ? late_sums[39:32] : early_sums[39:32];
    y1 <= show_late ? late_sums[47:40] : early_sums[47:40];
  end
endmodule
