// A techmap rule. nextpnr-ice40's router can loop for ever on a LUT that has one net on several
// inputs, as where a sign bit is repeated. This LUT reads each net once.
module SB_LUT4 (output wire O, input wire I0, I1, I2, I3);
  parameter [15:0] LUT_INIT = 0;
  // Each net has a number. The first four stand for constants.
  parameter _TECHMAP_BITS_CONNMAP_ = 0;
  parameter _TECHMAP_CONNMAP_I1_ = 0;
  parameter _TECHMAP_CONNMAP_I2_ = 0;
  parameter _TECHMAP_CONNMAP_I3_ = 0;

  // The input that stands in for I2, and the one for I3.
  localparam FOR2 = _TECHMAP_CONNMAP_I2_ >= 4 && _TECHMAP_CONNMAP_I2_ == _TECHMAP_CONNMAP_I1_ ? 1 : 2;
  localparam FOR3 = _TECHMAP_CONNMAP_I3_ < 4 ? 3
                  : _TECHMAP_CONNMAP_I3_ == _TECHMAP_CONNMAP_I1_ ? 1
                  : _TECHMAP_CONNMAP_I3_ == _TECHMAP_CONNMAP_I2_ ? 2 : 3;
  wire _TECHMAP_FAIL_ = FOR2 == 2 && FOR3 == 3;

  function [15:0] folded(input [15:0] truth);
    integer row;
    for (row = 0; row < 16; row = row + 1)
      folded[row] = truth[(row & 3) | ((row >> FOR2 & 1) << 2) | ((row >> FOR3 & 1) << 3)];
  endfunction

  SB_LUT4 #(.LUT_INIT(folded(LUT_INIT))) _TECHMAP_REPLACE_ (
    .O(O), .I0(I0), .I1(I1), .I2(FOR2 == 2 ? I2 : 1'b0), .I3(FOR3 == 3 ? I3 : 1'b0));
endmodule
