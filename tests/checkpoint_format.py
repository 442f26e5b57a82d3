"""Reads and writes checkpoints from the description in docs/checkpoints.md alone."""

import io
import struct
import zlib
from dataclasses import dataclass

MAGIC = b"maingo search\n"


@dataclass
class Saved:
    version: int
    model: int
    is_fully_widened: bool
    feasibility_tol: float
    objective: float
    point: list
    bound: float
    cutoff: float
    closed_bound: float
    formulation: int
    space: int
    coordinates: list  # (is_variable, index, lower, upper)
    nodes: list  # (bound, depth, is_stuck, [(coordinate, lower, upper), ...])


def sealed(content):
    return content + struct.pack("<I", zlib.crc32(content))


def load(path):
    data = path.read_bytes()
    assert data == sealed(data[:-4])
    stream = io.BytesIO(data[:-4])
    assert stream.read(len(MAGIC)) == MAGIC

    def take(layout):
        return struct.unpack("<" + layout, stream.read(struct.calcsize("<" + layout)))

    def several(count_layout, read_one):
        return [read_one() for _ in range(*take(count_layout))]

    saved = Saved(
        *take("IQ?dd"),
        several("Q", lambda: take("d")[0]),
        *take("dddQB"),
        several("Q", lambda: take("?Idd")),
        several("Q", lambda: (*take("dI?"), several("I", lambda: take("Idd")))),
    )
    assert not stream.read()
    return saved


def store(path, s):
    def pack(layout, *values):
        return struct.pack("<" + layout, *values)

    parts = [
        MAGIC,
        pack("IQ?dd", s.version, s.model, s.is_fully_widened, s.feasibility_tol, s.objective),
        pack(f"Q{len(s.point)}d", len(s.point), *s.point),
        pack("dddQBQ", s.bound, s.cutoff, s.closed_bound, s.formulation, s.space, len(s.coordinates)),
        *(pack("?Idd", *coordinate) for coordinate in s.coordinates),
        pack("Q", len(s.nodes)),
    ]
    for *head, ranges in s.nodes:
        parts += [pack("dI?I", *head, len(ranges)), *(pack("Idd", *own) for own in ranges)]
    path.write_bytes(sealed(b"".join(parts)))
