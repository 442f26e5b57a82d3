"""CPU time to write and read long sums and deep chains, and to refuse a file that claims too much.

python benchmarks/files.py [--size 1000000]
"""

import argparse
import contextlib
import tempfile
import time
from pathlib import Path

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


def seconds(action, path):
    start = time.process_time()
    action(path)
    return time.process_time() - start


def refuse(path):
    with contextlib.suppress(mg.FileError):
        mg.read(path)
        raise SystemExit(f"{path.name} was read")


def main(size, folder):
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
    parser.add_argument("--size", type=int, default=10**6, help="terms of the sum; the chain has a tenth")
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args().size, Path(scratch))
