"""The studies, grouped by the question that each answers."""

from cession.jobs.study import STUDIES

TRUST = "How far can I trust the answer?"
_QUESTIONS = {
    "Which programme should I buy?": "renewal best-renewal",
    "What does a layer cost?": "blend exposure-rating experience-rating stats",
    "What do my data say?": "inspect fit",
    "What needs the least total capital?": (
        "quota-share stop-loss treaty compare capital shape market reinsurers premium"
    ),
    TRUST: "stress sensitivity",
}
_OTHERS = "What do the classical methods say?"


def studies_by_question() -> dict[str, list[str]]:
    """The names of all the studies, with the usual questions first."""
    found = {
        question: [name for name in names.split() if name in STUDIES]
        for question, names in _QUESTIONS.items()
    }
    placed = {name for names in found.values() for name in names}
    return found | {_OTHERS: [name for name in STUDIES if name not in placed]}
