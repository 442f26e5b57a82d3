"""The trained models of maingopy.melonpy, read from the same files."""

from maingo.compat.maingopy.melonpy import _enums
from maingo.compat.maingopy.melonpy._base import MelonModel, MelonModelDouble
from maingo.compat.maingopy.melonpy._data import GPData, KernelData, ModelData, MulfilGpData, ScalerData
from maingo.compat.maingopy.melonpy._gaussian_process import (
    GaussianProcess,
    GaussianProcessDouble,
    MulfilGp,
    MulfilGpDouble,
)
from maingo.compat.maingopy.melonpy._network import FeedForwardNet, FeedForwardNetDouble
from maingo.compat.maingopy.melonpy._support_vectors import (
    ConvexHull,
    ConvexHullDouble,
    SupportVectorMachine,
    SupportVectorMachineDouble,
    SupportVectorMachineOneClass,
    SupportVectorMachineOneClassDouble,
    SupportVectorRegression,
    SupportVectorRegressionDouble,
)

globals().update(_enums.BY_NAME)

__all__ = [
    "ConvexHull",
    "ConvexHullDouble",
    "FeedForwardNet",
    "FeedForwardNetDouble",
    "GPData",
    "GaussianProcess",
    "GaussianProcessDouble",
    "KernelData",
    "MelonModel",
    "MelonModelDouble",
    "ModelData",
    "MulfilGp",
    "MulfilGpData",
    "MulfilGpDouble",
    "ScalerData",
    "SupportVectorMachine",
    "SupportVectorMachineDouble",
    "SupportVectorMachineOneClass",
    "SupportVectorMachineOneClassDouble",
    "SupportVectorRegression",
    "SupportVectorRegressionDouble",
]
__all__ += list(_enums.BY_NAME)
