// A timer without a reset. No input sets its counters, so they stay unknown unless they are scanned.
module timer (
  input clock,
  input run, write,
  input [7:0] data,
  output reg tick, wave
);
  reg [3:0] prescaler;
  reg [7:0] count, limit;
  wire step = run && &prescaler;
  wire done = step && count == limit;

  always @(posedge clock) begin
    if (write) limit <= data;
    if (run) prescaler <= prescaler + 1;
    if (step) count <= done ? 0 : count + 1;
    tick <= done;
    wave <= wave ^ tick;
  end
endmodule
