"""A treaty's figures by fast Fourier transform, where nothing calls for a simulation."""

from cession.valuation.exact.sizes import NotExactError
from cession.valuation.exact.treaty import ExactTreaty, exact_treaties, expected_loss

__all__ = ["ExactTreaty", "NotExactError", "exact_treaties", "expected_loss"]
