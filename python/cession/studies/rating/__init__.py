"""The cost of excess layers: from a risk profile, from past claims, and from both."""

from cession.studies.rating.blend import CredibilityBlend, credibility_blend
from cession.studies.rating.experience import ExperienceRating, experience_rating
from cession.studies.rating.exposure import ExposureRating, exposure_rating

__all__ = [
    "CredibilityBlend",
    "ExperienceRating",
    "ExposureRating",
    "credibility_blend",
    "experience_rating",
    "exposure_rating",
]
