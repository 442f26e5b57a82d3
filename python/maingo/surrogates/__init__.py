"""Trained models as expressions. Given plain numbers instead, everything here returns the prediction."""

from maingo.surrogates._gaussian_process import GaussianProcess
from maingo.surrogates._network import network
from maingo.surrogates._predict import decision_function, predict, predict_proba

__all__ = ["GaussianProcess", "decision_function", "network", "predict", "predict_proba"]
