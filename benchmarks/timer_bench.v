// Resets the timer, runs it from each of a few values, and prints pass or fail.
module timer_bench;
    reg clk = 0, rst_n = 0, load = 0, failed = 0;
    reg [5:0] value = 0;
    wire [5:0] count;
    wire done;
    integer left;

    timer timer(.clk(clk), .rst_n(rst_n), .load(load), .value(value), .count(count), .done(done));

    always #5 clk = !clk;

    initial begin
        #20 if (count !== 0 || done !== 0) failed = 1;
        rst_n = 1;
        for (value = 1; value < 50; value = value + 7) begin
            load = 1;
            #10 load = 0;
            for (left = value; left >= 0; left = left - 1) begin
                if (count !== left || done !== (left == 0)) failed = 1;
                #10;
            end
        end
        if (failed) $display("fail"); else $display("pass");
        $finish;
    end
endmodule
