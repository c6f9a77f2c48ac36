// A D latch, in steps: `q` follows `d` while `en` is high, and else keeps its value.
module latch (input clk, input d, input en, output q);
  reg state;
  assign q = en ? d : state;
  always @(posedge clk) state <= q;
endmodule
