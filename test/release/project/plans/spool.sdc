create_clock -name clock -period 2 [get_ports clock]
