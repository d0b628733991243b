// A multiply-accumulate of four bits. The product has two registers after it, for retiming to move.
module mac (input clk, input rst, input [3:0] a, input [3:0] b, output reg [9:0] total);
  reg [7:0] product, delayed;
  always @(posedge clk) begin
    product <= a * b;
    delayed <= product;
    total <= rst ? 0 : total + delayed;
  end
endmodule
