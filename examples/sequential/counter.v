// Counts from 0 to 9 while `enable` is 1. `carry` marks the step in which it wraps.
module counter(input clk, rst, enable, output reg [3:0] count, output carry);
  assign carry = enable && count == 9;
  always @(posedge clk or posedge rst)
    if (rst) count <= 0;
    else if (enable) count <= carry ? 0 : count + 1;
endmodule
