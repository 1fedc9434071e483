// A techmap rule. The cell that starts a Nexus chain has a carry input that Yosys ties to a constant, and
// nextpnr-nexus wants it open. The second half of that cell does not read it.
module CCU2 (input wire CIN, A1, B1, C1, D1, A0, B0, C0, D0, output wire S1, S0, COUT);
  parameter INJECT = "YES";
  parameter INIT0 = "0x0000";
  parameter INIT1 = "0x0000";
  wire _TECHMAP_FAIL_ = INIT0 != "0xFFFF";

  CCU2 #(.INJECT(INJECT), .INIT0(INIT0), .INIT1(INIT1)) _TECHMAP_REPLACE_ (
    .A0(A0), .B0(B0), .C0(C0), .D0(D0), .A1(A1), .B1(B1), .C1(C1), .D1(D1), .S0(S0), .S1(S1), .COUT(COUT));
endmodule
