// Clocks the test bench in Verilator.
#include "Vbench.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

static vluint64_t now = 0;

double sc_time_stamp() { return now; }

int main() {
    // Verilator has no X. Random bits in its place make a missing reset show.
    Verilated::randReset(2);
    Verilated::randSeed(1);
    Verilated::traceEverOn(VM_TRACE);
    Vbench bench;
#if VM_TRACE
    VerilatedVcdC waveform;
    bench.trace(&waveform, 99);
    waveform.open("waveform.vcd");
#endif
    for (; !Verilated::gotFinish(); now += 5) {
        bench.clk = now % 10 != 0;
        bench.eval();
#if VM_TRACE
        waveform.dump(now);
#endif
    }
    bench.final();
}
