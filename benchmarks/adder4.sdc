# The ports of adder4 belong to a clock outside it.
set period 1.2
create_clock -name board -period $period
set_input_delay -clock board [expr $period * 0.1] [all_inputs]
set_output_delay -clock board 0.2 [all_outputs]
set_load 0.01 [all_outputs]
