"""CPU time to write and read long sums, deep chains and wide models, and to refuse a greedy file.

python benchmarks/files.py [--size 1000000] [--only-wide]
"""

import argparse
import contextlib
import re
import struct
import tempfile
import time
from pathlib import Path

import numpy as np

import maingo as mg

GROWTH = 10
GREEDY = {
    "billion.nl": "g3 1 1 0\n 1000000000 0 1 0 0\n",
    "set.ale": "definitions: set{index} I := {1 .. 1000000000000};",
}


def long_sum(size):
    m = mg.Model()
    waves = mg.sin(m.continuous("x", 0, 1, shape=1000)).tolist()
    m.minimize(sum((k + 0.5) * waves[k % len(waves)] for k in range(size)))
    return m


def deep_chain(size):
    m = mg.Model()
    chain = m.continuous("x", 0, 1)
    for _ in range(size):
        chain = 0.9 * mg.cos(chain)
    m.minimize(chain)
    return m


def wide_model(size):
    """Return a model with as many constraints as variables, half of them nonlinear."""
    m = mg.Model()
    x = m.continuous("x", 0, 1, shape=size, start=0.5)
    after, far = np.roll(x, 1), np.roll(x, size // 3)
    a, b, c = np.random.default_rng(0).uniform(1, 2, (3, size))
    half = size // 2
    m.constrain((a * x + b * after - c * far <= 2)[:half], "balance")
    m.constrain((a * x * after + mg.exp(b * far) - c * x <= 5)[half:], "reaction")
    m.minimize(c @ x)
    return m


def as_binary(text):
    """Convert a text without comments that maingo wrote."""
    lines = text.splitlines()
    header = "b" + "\n".join(lines[:10])[1:] + "\n"
    records, segment = [header.encode()], ""
    for line in lines[10:]:
        key = line[0] if line[0].isalpha() or segment in ("r", "b") else ""
        segment = key if key.isalpha() else segment
        records.append(key.encode())
        for place, word in enumerate(line[len(key) :].split()):
            is_real = key == "n" or key.isdigit() or (not key and place == 1)
            records.append(struct.pack("<d", float(word)) if is_real else struct.pack("<i", int(word)))
    return b"".join(records)


def wide_files(size, folder):
    """Write the wide model in each form of .nl, and return the paths."""
    paths = {form: folder / f"{form}.nl" for form in ("notes", "text", "binary", "names")}
    m = wide_model(size)
    m.write(paths["notes"])
    text = re.sub("#.*", "", paths["notes"].read_text())
    paths["text"].write_text(text)
    paths["binary"].write_bytes(as_binary(text))
    paths["names"].write_text(text)
    for ending, name in ((".col", "flow"), (".row", "balance")):
        paths["names"].with_suffix(ending).write_text("".join(f"{name}['unit',{k}]\n" for k in range(size)))
    return paths


def seconds(action, path):
    start = time.process_time()
    result = action(path)
    elapsed = time.process_time() - start
    del result  # freeing a model is not timed
    return elapsed


def refuse(path):
    with contextlib.suppress(mg.FileError):
        mg.read(path)
        raise SystemExit(f"{path.name} was read")


def report_wide(size, folder):
    print(f"a model of {size:,} variables and constraints is built in {seconds(wide_model, size):.2f} s")
    for form, path in wide_files(size, folder).items():
        megabytes = path.stat().st_size / 1e6
        print(
            f"as .nl, {form:7}{megabytes:5.1f} MB, it is read in {seconds(mg.read, path):.2f} s", flush=True
        )


def report_long(size, folder):
    print(f"{'':32}{'write, s':>9}{'growth':>8}{'read, s':>9}{'growth':>8}   (from 1/{GROWTH} of the size)")
    for build, count in ((long_sum, size), (deep_chain, size // 10)):
        models = build(count // GROWTH), build(count)
        for suffix in ("ale", "nl"):
            path = folder / f"model.{suffix}"
            small, large = ([seconds(m.write, path), seconds(mg.read, path)] for m in models)
            columns = "".join(f"{b:9.2f}{b / a:8.1f}" for a, b in zip(small, large, strict=True))
            print(f"{build.__name__:11}{count:>10,} as {suffix:7}{columns}", flush=True)
    for name, content in GREEDY.items():
        (folder / name).write_text(content)
        print(f"{name} is refused in {1000 * seconds(refuse, folder / name):.1f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10**6, help="terms of the sum; the others have a tenth")
    parser.add_argument("--only-wide", action="store_true", help="only the model of many variables")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        report_wide(arguments.size // 10, Path(scratch))
        if not arguments.only_wide:
            report_long(arguments.size, Path(scratch))
