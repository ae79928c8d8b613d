"""A treaty's figures by fast Fourier transform, where nothing calls for a simulation."""

from cession.valuation.exact.sizes import NotExactError
from cession.valuation.exact.treaty import ExactTreaty, exact_treaties, expected_loss

EXACT = "FFT"
"""The method's name in a result."""

__all__ = ["EXACT", "ExactTreaty", "NotExactError", "exact_treaties", "expected_loss"]
