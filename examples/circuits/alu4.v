// A 4-bit ALU: add, subtract, AND, XOR.
module alu4 (input [3:0] a, input [3:0] b, input [1:0] op, output [3:0] y, output zero);
  wire [3:0] sum = a + (op[0] ? ~b : b) + op[0];
  assign y = op[1] ? (op[0] ? a ^ b : a & b) : sum;
  assign zero = ~|y;
endmodule
