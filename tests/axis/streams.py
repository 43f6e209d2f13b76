"""cocotb tests: frames pass through a design, with random pauses on both sides, and match a Python model."""

import logging
import random
import struct
from collections.abc import Callable, Iterator

import cocotb
from cocotb.clock import Clock
from cocotb.handle import HierarchyObject
from cocotb.triggers import ClockCycles, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

FRAMES = 20

# How much of the time the source and the sink pause.
PAUSES = [(0.0, 0.0), (0.4, 0.4), (0.0, 0.9), (0.8, 0.1)]


def pauses(share: float, rng: random.Random) -> Iterator[bool]:
    while True:
        # Some stretches are long enough to fill the design, or to empty it.
        yield from [rng.random() < share] * rng.choice([1, 1, 1, 1, 2, 3, 30])


async def connect(
    dut: HierarchyObject, prefixes: tuple[str, str], shares: tuple[float, float], rng: random.Random
) -> tuple[AxiStreamSource, AxiStreamSink]:
    """Starts the clock and both ends, and resets the design."""
    logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.WARNING)
    Clock(dut.aclk, 10, unit="ns").start(start_high=False)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, prefixes[0]), dut.aclk, dut.aresetn, False)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, prefixes[1]), dut.aclk, dut.aresetn, False)
    source.set_pause_generator(pauses(shares[0], rng))
    sink.set_pause_generator(pauses(shares[1], rng))
    dut.aresetn.value = 0
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1
    return source, sink


async def stream(
    dut: HierarchyObject, shares: tuple[float, float], beat_bytes: int, model: Callable[[bytes], bytes]
) -> None:
    """Sends random frames. `model` gives the beat that each beat must become."""
    rng = random.Random(1)
    source, sink = await connect(dut, ("s_axis", "m_axis"), shares, rng)
    frames = [[rng.randbytes(beat_bytes) for _ in range(rng.randint(1, 12))] for _ in range(FRAMES)]
    for beats in frames:
        await source.send(b"".join(beats))
    for beats in frames:
        received = await with_timeout(sink.recv(), 200, "us")
        assert bytes(received.tdata) == b"".join(map(model, beats))
    await ClockCycles(dut.aclk, 200)
    assert sink.empty() and sink.idle(), "there are more results than runs"


@cocotb.test()
@cocotb.parametrize(shares=PAUSES)
async def shared_filter(dut: HierarchyObject, shares: tuple[float, float]) -> None:
    window = [0, 0, 0, 0]

    def model(beat: bytes) -> bytes:
        window[:] = [*struct.unpack("<h", beat), *window[:3]]
        return struct.pack("<i", sum(sample * tap for sample, tap in zip(window, [3, -7, 12, 5], strict=True)))

    await stream(dut, shares, 2, model)


@cocotb.test()
@cocotb.parametrize(shares=PAUSES)
async def multiply_add(dut: HierarchyObject, shares: tuple[float, float]) -> None:
    def model(beat: bytes) -> bytes:
        x, y = beat
        return struct.pack("<H", (x * x + y * y + 7) % 4096)

    await stream(dut, shares, 2, model)


@cocotb.test()
@cocotb.parametrize(shares=PAUSES)
async def strip_header(dut: HierarchyObject, shares: tuple[float, float]) -> None:
    rng, address = random.Random(1), b"\x12\x34"
    dut.address.value = int.from_bytes(address, "little")
    source, sink = await connect(dut, ("rx", "tx"), shares, rng)

    # Every length of the last beat comes with each header, and so do frames that end within the header.
    headers = [address, address, b"\x12\x35", b"\x34\x12"]
    frames = [(header + rng.randbytes(length))[:length] for header in headers for length in range(1, 14)]
    rng.shuffle(frames)
    for frame in frames:
        await source.send(frame)
    for payload in [frame[2:] for frame in frames if frame.startswith(address) and frame != address]:
        received = await with_timeout(sink.recv(compact=False), 200, "us")
        assert received.tkeep == [1] * len(payload) + [0] * (-len(payload) % 4)
        assert bytes(received.tdata[: len(payload)]) == payload
    await with_timeout(source.wait(), 200, "us")
    await ClockCycles(dut.aclk, 200)
    assert sink.empty() and sink.idle(), "a frame that should be dropped came out"
