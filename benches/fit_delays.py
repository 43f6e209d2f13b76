#!/usr/bin/env python3
"""Fits the delay model of a family to place-and-route, and rewrites its file in crates/backend/src/delay.

Each probe is a chain of one operator between flip-flops, and says how many of each of the model's terms lie
on its longest path, counted as the compiler counts them. Least squares on the relative error gives the terms.
"""

import argparse
import math
import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

import flow
from scipy.optimize import nnls  # type: ignore[import-not-found, import-untyped, unused-ignore]

DEVICES = {"ecp5": flow.ECP5_25K, "ice40": flow.ICE40_HX8K}
TERMS = [
    "register",
    "lut",
    "fan_out",
    "carry",
    "ripple",
    "compare",
    "shift",
    "index",
    "table",
    "multiply",
    "multiply_level",
    "memory",
]
# Both families have this many global clock networks to spare.
PROBES_IN_A_RUN = 7


@dataclass(frozen=True)
class Probe:
    """`length` stages in a row. Each makes `y` from the `x` before it and `side` bits `s` of its own."""

    name: str
    width: int
    side: int
    stage: str
    terms: dict[str, float]
    length: int = 1
    once: dict[str, float] | None = None

    def count(self, term: str) -> float:
        return self.length * self.terms.get(term, 0) + {"register": 1, **(self.once or {})}.get(term, 0)

    def module(self, number: int) -> str:
        """Stages are kept apart, as the compiler keeps its adders and multiplexers."""
        data = f"[{self.width - 1}:0]"
        stages = "".join(
            f"stage{number} s{at}(clk, v[{at}], s[{at * self.side} +: {self.side}], v[{at + 1}]);\n"
            for at in range(self.length)
        )
        return f"""(* keep_hierarchy *)
module stage{number}(input clk, input {data} x, input [{self.side - 1}:0] s, output {data} y);
{self.stage}
endmodule
module probe{number}(input clk, input {data} x, input [{self.length * self.side - 1}:0] s, output {data} y);
wire {data} v [0:{self.length}];
assign v[0] = x, y = v[{self.length}];
{stages}endmodule
"""


def levels(inputs: int) -> int:
    """The depth of a tree of four-input LUTs."""
    return math.ceil(math.log2(inputs) / 2)


def logic_probes() -> Iterator[Probe]:
    for width, length in [(16, 1), (16, 4), (32, 8)]:
        stage = "assign y = x ^ {x, x} >> 3 & {x, x} >> 7 ^ s;"
        yield Probe("gates", width, width, stage, {"lut": 1}, length)
    for width, length in [(8, 4), (32, 4), (128, 2)]:
        terms = {"lut": 1, "fan_out": math.sqrt(width)}
        yield Probe(
            "select", width, width, f"assign y = x[0] ? s : {{x[0], x[{width - 1}:1]}};", terms, length
        )
    for width in [16, 64, 256]:
        yield Probe("parity", width, 1, "assign y = ^x;", {"lut": levels(width)})
    for width in [8, 32, 128]:
        yield Probe("equal", width, width, "assign y = x == s;", {"lut": levels(2 * width)})
    for clients in [2, 4, 16]:
        stage = (
            "assign y = "
            + " | ".join(f"{{16{{x[{at}]}}}} & s[{16 * at} +: 16]" for at in range(clients))
            + ";"
        )
        yield Probe(f"one of {clients}", 16, 16 * clients, stage, {"lut": levels(2 * clients), "fan_out": 4})


def carry_probes() -> Iterator[Probe]:
    for width, length in [(8, 1), (32, 1), (64, 1), (128, 1), (8, 4), (16, 4), (32, 3), (64, 3)]:
        yield Probe("add", width, width, "assign y = x + s;", {"carry": 1}, length, once={"ripple": width})
    for width, length in [(8, 3), (16, 3), (32, 2)]:
        stage = f"assign y = (x ^ {{{width}{{x[{width - 1}]}}}}) + s;"
        terms = {"carry": 1, "ripple": width, "lut": 1, "fan_out": math.sqrt(width)}
        yield Probe("add or subtract", width, width, stage, terms, length)
        stage = f"wire [{width}:0] d = x - s; assign y = d[{width}] ? x : d;"
        yield Probe("divide step", width, width, stage, terms, length)
    for width, length in [(8, 3), (16, 3), (32, 2), (64, 1)]:
        terms = {"compare": 1, "ripple": width, "lut": 1, "fan_out": math.sqrt(width)}
        yield Probe("least", width, width, "assign y = x < s ? x : s;", terms, length)


def choice_probes() -> Iterator[Probe]:
    for bits in [3, 5, 6]:
        yield Probe(
            "shift", 1 << bits, bits, "assign y = x << s;", {"shift": bits, "fan_out": 2 ** (bits / 2)}
        )
    for bits in [2, 4, 5]:
        stage = f"wire [7:0] c [0:{(1 << bits) - 1}]; assign y = c[x[{bits - 1}:0]];" + "".join(
            f"assign c[{at}] = s[{8 * at} +: 8];" for at in range(1 << bits)
        )
        yield Probe(f"index{bits}", 8, 8 << bits, stage, {"index": bits, "fan_out": math.sqrt(8)})
    random = Random(1)
    for bits in [4, 6, 8]:
        stage = "".join(
            f"wire [{(1 << bits) - 1}:0] c{at} = {1 << bits}'d{random.getrandbits(1 << bits)}; "
            f"assign y[{at}] = c{at}[x[{bits - 1}:0]];"
            for at in range(8)
        )
        yield Probe(f"table{bits}", 8, 1, stage, {"lut": 1, "table": bits - 4, "fan_out": math.sqrt(8)}, 2)


def block_probes(family: str) -> Iterator[Probe]:
    for bits in [4, 8, 12, 16]:
        terms: dict[str, float] = {"multiply": 1}
        if family == "ice40":
            terms |= {"multiply_level": math.log2(bits), "ripple": 2 * bits}
        yield Probe("multiply", 2 * bits, bits, f"assign y = x[{bits - 1}:0] * s;", terms)
    if family == "ecp5":
        stage = "wire [31:0] p = x[15:0] * x[31:16]; assign y = p + s;"
        yield Probe("multiply and add", 32, 32, stage, {"multiply": 1, "carry": 1, "ripple": 32})
    for bits in [8, 10]:
        stage = f"""(* no_rw_check *) reg [15:0] words [0:{(1 << bits) - 1}]; reg [15:0] word; assign y = word;
always @(posedge clk) begin word <= words[s[{bits}:1]]; if (s[0]) words[s[{2 * bits}:{bits + 1}]] <= x; end"""
        yield Probe(f"memory{bits}", 16, 2 * bits + 1, stage, {"memory": 1})


def measure(probes: list[Probe], device: flow.Device) -> list[float]:
    """The period of each probe in picoseconds, from one run in which each has its own clock."""
    ports, instances = [], []
    for number, probe in enumerate(probes):
        clk, x, s, y = (f"{port}{flow.DOMAIN_MARK}{number}" for port in ["clk", "x", "s", "y"])
        data, side = f"[{probe.width - 1}:0]", f"[{probe.length * probe.side - 1}:0]"
        ports.append(f"input {clk}, input {data} {x}, input {side} {s}, output {data} {y}")
        instances.append(f"probe{number} p{number}({clk}, {x}, {s}, {y});\n")
    modules = "".join(probe.module(number) for number, probe in enumerate(probes))
    verilog = f"{modules}module top({', '.join(ports)});\n{''.join(instances)}endmodule\n"
    clocks = flow.fmax(flow.route(flow.synthesize(verilog, device), device, clock_mhz=100, seed=1))
    mhz = {int(re.findall(rf"clk{flow.DOMAIN_MARK}(\d+)", net)[0]): speed for net, speed in clocks.items()}
    return [1e6 / mhz[number] for number in range(len(probes))]


def fit(family: str) -> None:
    probes = [*logic_probes(), *carry_probes(), *choice_probes(), *block_probes(family)]
    runs = [probes[at : at + PROBES_IN_A_RUN] for at in range(0, len(probes), PROBES_IN_A_RUN)]
    periods = [period for run in runs for period in measure(run, DEVICES[family])]
    shares = [[probe.count(term) / period for term in TERMS] for probe, period in zip(probes, periods)]
    delays, _ = nnls(shares, [1.0] * len(probes))
    overruns = []
    for probe, period in zip(probes, periods):
        estimate = sum(probe.count(term) * delay for term, delay in zip(TERMS, delays))
        overruns.append(period / estimate - 1)
        print(f"{probe.name:18}{probe.width:4} bits ×{probe.length}{period:8.0f} ps, fitted{estimate:7.0f}")
    ninth_decile = statistics.quantiles(overruns, n=10, method="inclusive")[-1]
    margin = math.ceil(100 * ninth_decile)
    fields = "".join(f"    {term}: {delay:.0f},\n" for term, delay in zip(TERMS, delays, strict=True))
    text = (
        f"// Written by benches/fit_delays.py from {len(probes)} placed and routed circuits.\n"
        f"Delays {{\n{fields}    margin_percent: {margin},\n}}\n"
    )
    (flow.ROOT / f"crates/backend/src/delay/{family}.in").write_text(text)
    print(text)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=DEVICES)
    fit(parser.parse_args().family)
