"""The enumerations of melonpy, with its numbers."""

from maingo.compat.maingopy._enums import Enumeration, with_members


class MODEL_FILE_TYPE(Enumeration):
    CSV = 0
    XML = 1
    JSON = 2


class SCALER_TYPE(Enumeration):
    IDENTITY = 0
    MINMAX = 1
    STANDARD = 2


class SCALER_PARAMETER(Enumeration):
    LOWER_BOUNDS = 0
    UPPER_BOUNDS = 1
    STD_DEV = 2
    MEAN = 3
    SCALED_LOWER_BOUNDS = 4
    SCALED_UPPER_BOUNDS = 5


class SINGLE_NEURON_RELAXATION(Enumeration):
    DEFAULT_MCCORMICK = 0
    SINGLE_NEURON_MCCORMICK = 1
    SINGLE_NEURON_ENVELOPE = 2
    SINGLE_NEURON_MAX = 3


class TANH_REFORMULATION(Enumeration):
    TANH_REF_0 = 0
    TANH_REF1 = 1
    TANH_REF2 = 2
    TANH_REF3 = 3
    TANH_REF4 = 4


BY_NAME = with_members(
    MODEL_FILE_TYPE, SCALER_TYPE, SCALER_PARAMETER, SINGLE_NEURON_RELAXATION, TANH_REFORMULATION
)
