// Counts down from a value that it loads, and says when it reaches zero.
module timer #(parameter WIDTH = 6) (
    input clk, rst_n, load,
    input [WIDTH-1:0] value,
    output reg [WIDTH-1:0] count,
    output reg done
);
    always @(posedge clk or negedge rst_n)
        if (!rst_n) count <= 0;
        else if (load) count <= value;
        else if (count != 0) count <= count - 1;

    always @(posedge clk)
        if (!rst_n || load) done <= 0;
        else if (count == 1) done <= 1;
endmodule
