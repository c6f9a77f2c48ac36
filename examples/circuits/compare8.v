// An unsigned comparator: a chain of majority gates in disguise.
module compare8 (input [7:0] a, input [7:0] b, output less, output equal);
  assign less = a < b;
  assign equal = a == b;
endmodule
