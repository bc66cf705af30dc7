module spool (
  clock,
  a,
  b,
  keep,
  y,
  scan_enable,
  scan_in_0,
  scan_in_1,
  scan_out_0,
  scan_out_1
);
  input clock;
  input [2:0] a;
  input [2:0] b;
  input keep;
  output [2:0] y;
  input scan_enable;
  input scan_in_0;
  input scan_in_1;
  output scan_out_0;
  output scan_out_1;
  wire [2:0] ra;
  wire [2:0] rb;
  wire [2:0] sum;
  wire [2:0] _15_;
  wire [2:0] _16_;
  wire [2:0] _17_;
  wire [2:0] _18_;
  wire _00_;
  wire _01_;
  wire _02_;
  wire _03_;
  wire _04_;
  wire _05_;
  wire _06_;
  wire _07_;
  wire _08_;
  wire _09_;
  wire _10_;
  wire _11_;
  wire _12_;
  wire _13_;
  wire _14_;

  lm_nand2 _19_ (.I0(y[0]), .I1(keep), .O(_00_));
  lm_nand3 _20_ (.I0(y[0]), .I1(keep), .I2(sum[0]), .O(_01_));
  lm_nand2 _21_ (.I0(keep), .I1(y[1]), .O(_02_));
  lm_nand3 _22_ (.I0(keep), .I1(y[1]), .I2(sum[1]), .O(_03_));
  lm_aoi21 _23_ (.I0(keep), .I1(y[1]), .I2(sum[1]), .O(_04_));
  lm_xnor2 _24_ (.I0(sum[1]), .I1(_02_), .O(_05_));
  lm_xnor2 _25_ (.I0(_01_), .I1(_05_), .O(_16_[1]));
  lm_nand2 _26_ (.I0(keep), .I1(y[2]), .O(_06_));
  lm_xor2 _27_ (.I0(sum[2]), .I1(_06_), .O(_07_));
  lm_oai21 _28_ (.I0(_01_), .I1(_04_), .I2(_03_), .O(_08_));
  lm_xnor2 _29_ (.I0(_07_), .I1(_08_), .O(_16_[2]));
  lm_xnor2 _30_ (.I0(sum[0]), .I1(_00_), .O(_15_[0]));
  lm_nand2 _31_ (.I0(rb[0]), .I1(ra[0]), .O(_09_));
  lm_nand2 _32_ (.I0(rb[1]), .I1(ra[1]), .O(_10_));
  lm_nor2 _33_ (.I0(rb[1]), .I1(ra[1]), .O(_11_));
  lm_xor2 _34_ (.I0(rb[1]), .I1(ra[1]), .O(_12_));
  lm_xnor2 _35_ (.I0(_09_), .I1(_12_), .O(_18_[1]));
  lm_oai21 _36_ (.I0(_09_), .I1(_11_), .I2(_10_), .O(_13_));
  lm_xnor2 _37_ (.I0(rb[2]), .I1(ra[2]), .O(_14_));
  lm_xnor2 _38_ (.I0(_13_), .I1(_14_), .O(_18_[2]));
  lm_xor2 _39_ (.I0(rb[0]), .I1(ra[0]), .O(_17_[0]));
  lm_scanflop \rb_reg[0]  (.CLK(clock), .DIN(b[0]), .SIN(ra[0]), .SHIFT(scan_enable), .OUT(rb[0]));
  lm_scanflop \rb_reg[1]  (.CLK(clock), .DIN(b[1]), .SIN(ra[2]), .SHIFT(scan_enable), .OUT(rb[1]));
  lm_scanflop \rb_reg[2]  (.CLK(clock), .DIN(b[2]), .SIN(y[2]), .SHIFT(scan_enable), .OUT(rb[2]));
  lm_scanflop \sum_reg[0]  (.CLK(clock), .DIN(_17_[0]), .SIN(sum[1]), .SHIFT(scan_enable), .OUT(sum[0]));
  lm_scanflop \sum_reg[1]  (.CLK(clock), .DIN(_18_[1]), .SIN(rb[0]), .SHIFT(scan_enable), .OUT(sum[1]));
  lm_scanflop \sum_reg[2]  (.CLK(clock), .DIN(_18_[2]), .SIN(rb[2]), .SHIFT(scan_enable), .OUT(sum[2]));
  lm_scanflop \total_reg[0]  (.CLK(clock), .DIN(_15_[0]), .SIN(sum[0]), .SHIFT(scan_enable), .OUT(y[0]));
  lm_scanflop \total_reg[1]  (.CLK(clock), .DIN(_16_[1]), .SIN(y[0]), .SHIFT(scan_enable), .OUT(y[1]));
  lm_scanflop \total_reg[2]  (.CLK(clock), .DIN(_16_[2]), .SIN(scan_in_0), .SHIFT(scan_enable), .OUT(y[2]));
  lm_scanflop \ra_reg[0]  (.CLK(clock), .DIN(a[0]), .SIN(scan_in_1), .SHIFT(scan_enable), .OUT(ra[0]));
  lm_scanflop \ra_reg[1]  (.CLK(clock), .DIN(a[1]), .SIN(rb[1]), .SHIFT(scan_enable), .OUT(ra[1]));
  lm_scanflop \ra_reg[2]  (.CLK(clock), .DIN(a[2]), .SIN(sum[2]), .SHIFT(scan_enable), .OUT(ra[2]));
  assign scan_out_0 = ra[1];
  assign scan_out_1 = y[1];
endmodule
