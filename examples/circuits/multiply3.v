module multiply3 (input [2:0] a, input [2:0] b, output [5:0] p);
  assign p = a * b;
endmodule
