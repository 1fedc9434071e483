// The AMD primitives that a design may use without defining them. The checker knows what the black boxes do.

// A black box would get INIT as it was written, so that -1 had 32 bits.
module LUT6_2 #(parameter [63:0] INIT = 0) (output O6, output O5, input I0, I1, I2, I3, I4, I5);
  LUT6_2_sized #(.INIT(INIT)) sized (.O6(O6), .O5(O5), .I0(I0), .I1(I1), .I2(I2), .I3(I3), .I4(I4), .I5(I5));
endmodule

(* blackbox *)
module LUT6_2_sized #(parameter [63:0] INIT = 0) (output O6, output O5, input I0, I1, I2, I3, I4, I5);
endmodule

(* blackbox *)
module CARRY4 (output [3:0] CO, output [3:0] O, input CI, input CYINIT, input [3:0] DI, input [3:0] S);
endmodule
