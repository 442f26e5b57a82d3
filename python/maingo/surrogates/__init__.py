"""Trained models as expressions. Given plain numbers instead, everything here returns the prediction."""

from maingo.surrogates._gaussian_process import GaussianProcess
from maingo.surrogates._network import network
from maingo.surrogates._predict import predict

__all__ = ["GaussianProcess", "network", "predict"]
