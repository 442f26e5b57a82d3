"""What a file may ask for. docs/files-and-cli.md states these."""

MAX_FILE_BYTES = 10**9

# Variables, constraints or defined variables of a model; members of a set; entries of all tensors together.
MAX_COUNT = 10**7

# Brackets, loops and calls inside one another, in ALE.
MAX_NESTING = 10**6

# Operations to expand the loops and functions of an ALE file, which takes minutes at this limit.
MAX_STEPS = 10**8

# The product of the sizes of nested loops, known on entering them. It lies above MAX_STEPS because one large
# inner set, such as the neighbours of a hub, does not make the others large.
MAX_NESTED_ITERATIONS = 10**10
