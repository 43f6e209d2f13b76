"""The same problems, posed to the tools that gos is timed against."""

from itertools import pairwise

Stage = tuple[str, str]
"""A scale and a phase, as terms of SMT-LIB."""

READS: list[Stage] = [("0.5", "0.1"), ("0.5", "0.2")]
LETS_IN_A_STAGE = 4
STAGES_IN_A_PIECE = 10
# XLS has no delay model of an FPGA. In its model of ASAP7, this holds about as much logic as 10 ns of an ECP5.
XLS_PERIOD_PS = 1200


def spade_chain(length: int) -> str:
    """The chain of `let`s in Spade, with its registers placed for it, in pipelines of ten stages."""
    ports = "(clk: clock, x0: uint<32>, y: uint<32>, z: uint<32>) -> uint<32>"
    lets = LETS_IN_A_STAGE * STAGES_IN_A_PIECE
    body = ""
    for at in range(lets):
        body += f"  let x{at + 1}: uint<32> = {f'x{at} ^ z' if at % 2 else f'trunc(x{at} + y)'};\n"
        body += "reg;\n" if (at + 1) % LETS_IN_A_STAGE == 0 else ""
    count = length // lets
    pieces = "".join(
        f"pipeline({STAGES_IN_A_PIECE}) piece{at}{ports} {{\n{body}  x{lets}\n}}\n" for at in range(count)
    )
    calls = "".join(
        f"  let x{at + 1} = inst({STAGES_IN_A_PIECE}) piece{at}(clk, x{at}, y, z);\nreg * {STAGES_IN_A_PIECE};\n"
        for at in range(count)
    )
    return f"{pieces}pipeline({count * STAGES_IN_A_PIECE}) top{ports} {{\n{calls}  x{count}\n}}\n"


def dslx_chain(length: int) -> str:
    lets = "".join(f"  let x{at + 1} = x{at} {'^ z' if at % 2 else '+ y'};\n" for at in range(length))
    return f"fn main(x0: u32, y: u32, z: u32) -> u32 {{\n{lets}  x{length}\n}}\n"


def dslx_cipher(rounds: int) -> str:
    return f"""fn rotl<N: u32>(x: u32) -> u32 {{ (x << N) | (x >> (u32:32 - N)) }}
fn round(v: u32[4]) -> u32[4] {{
  let (a, c) = (v[0] + v[1], v[2] + v[3]);
  let (b, d) = (rotl<u32:5>(v[1]) ^ a, rotl<u32:8>(v[3]) ^ c);
  let (a, c) = (rotl<u32:16>(a) + d, c + b);
  [a, rotl<u32:7>(b) ^ c, rotl<u32:16>(c), rotl<u32:13>(d) ^ a]
}}
fn main(v: u32[4]) -> u32[4] {{ for (_, v) in u32:0..u32:{rounds} {{ round(v) }}(v) }}
"""


class Encoding:
    """The paper's constraints on stages, over non-linear reals."""

    def __init__(self) -> None:
        self.commands = ["(set-logic QF_NRA)"]
        self.stages = 0

    def require(self, *facts: str) -> None:
        self.commands += [f"(assert {fact})" for fact in facts]

    def unknown(self) -> Stage:
        """A new contractive stage."""
        self.stages += 1
        scale, phase = f"scale{self.stages}", f"phase{self.stages}"
        self.commands += [f"(declare-const {name} Real)" for name in (scale, phase)]
        self.require(f"(> {scale} 0)", f"(>= {phase} 0)", f"(<= (+ {scale} {phase}) 1)")
        return scale, phase

    def nest(self, outer: Stage, inner: Stage) -> Stage:
        scale, phase = self.unknown()
        self.require(
            f"(= {scale} (* {outer[0]} {inner[0]}))", f"(= {phase} (+ {outer[1]} (* {outer[0]} {inner[1]})))"
        )
        return scale, phase

    def leaves(self, count: int) -> list[Stage]:
        """The stages of the leaves of a balanced sum, from left to right."""
        if count == 1:
            return [("1.0", "0.0")]
        stages = []
        for half in [(count + 1) // 2, count // 2]:
            operand = self.unknown()
            self.require(f"(< {operand[0]} 1)")
            stages += [self.nest(operand, leaf) for leaf in self.leaves(half)]
        return stages

    def pipe(self, stages: list[Stage]) -> None:
        for early, late in pairwise(stages):
            self.require(f"(< {early[1]} {late[1]})", f"(< (+ {' '.join(early)}) (+ {' '.join(late)}))")


def stage_constraints(calls: int) -> str:
    """A sum of calls of one function for Z3, which is also told an order of the stages that works."""
    encoding = Encoding()
    stages = encoding.leaves(calls)
    encoding.pipe(stages)
    encoding.pipe([encoding.nest(call, read) for call in stages for read in READS])
    return "\n".join([*encoding.commands, "(check-sat)\n"])
