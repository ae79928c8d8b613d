"""Claim size distributions fitted to the user's claims."""

from cession.studies.fitting.claims import fit_claims
from cession.studies.fitting.result import ClaimFit

__all__ = ["ClaimFit", "fit_claims"]
