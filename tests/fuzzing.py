"""Damages the contents of a file at random. MAINGO_TRIALS multiplies the cases."""

import os
import random
import re

import maingo as mg

CASES = 250 * int(os.environ.get("MAINGO_TRIALS", "1"))
WORD = re.compile(rb"[A-Za-z_]+|[0-9.]+|\s+|.", re.DOTALL)
NUMBERS = [b"0", b"1", b"2", b"3", b"-1", b"0.5", b"1e308", b"1e-320", b"1e999", b"99999999999", b"9" * 5000]
ODDITIES = [
    b"nan",
    b"inf",
    b"null",
    b"true",
    b"[]",
    b"{}",
    b'""',
    b"\\ud800",
    b"\0",
    b"\xff",
    b"\n",
    b"\xe2\x88\x92",
]


def kind_of(word):
    return word[:1].isalpha(), word[:1].isdigit(), word.isspace()


def mutated(data, rng):
    words = WORD.findall(data)
    for _ in range(rng.choice([1, 1, 2, 3])):
        at, other = rng.randrange(len(words)), rng.randrange(len(words))
        # Most changes keep the kind of word, so that they get past the syntax.
        alike = [word for word in words if kind_of(word) == kind_of(words[at])]
        words[at : at + rng.choice([0, 1, 1, 1, 1, 1, 1, 4])] = rng.choice(
            [
                *[[rng.choice(alike + NUMBERS * 9 * words[at][:1].isdigit())]] * 6,
                [],
                [rng.choice(NUMBERS + ODDITIES)],
                [rng.randbytes(1)],
                words[other : other + rng.randrange(12)],
            ]
        )
    return b"".join(words)


def refusals_of_damaged(data, path):
    """Check that each damaged copy of the data gives a model or a FileError, and return the messages."""
    rng, messages = random.Random(path.name), []
    for _ in range(CASES):
        path.write_bytes(mutated(data, rng))  # after a failure, the case is in the test's folder
        try:
            model = mg.read(path)
        except mg.FileError as error:
            messages.append(str(error))
        else:
            model.evaluate([0.5] * len(model.variables))
            continue
        assert messages[-1].startswith(str(path))
        assert len(messages[-1]) < len(str(path)) + 600
    assert CASES / 20 < CASES - len(messages) < CASES
    return messages
