"""The settings that any model takes, and the simulation and measures that they describe."""

from collections.abc import Callable
from dataclasses import replace
from typing import get_args

from cession.errors import InputError, place, warn
from cession.model import MeanSD, Measure, ProportionalHazard, Simulation, TVaR, VaR, Wang
from cession.model.dependence import CorrelationKind
from cession.model.measures import DEFAULT_MEASURE
from cession.model.simulation import DEFAULT_SIMULATION, Sampling
from cession.tables.meaning.options import READING_SETTINGS
from cession.tables.numbers import to_number
from cession.tables.settings import Setting, Settings
from cession.tables.units import UNITS

_MEASURES: dict[str, tuple[Callable[[float], Measure], str]] = {
    "tvar": (TVaR, "level"),
    "var": (VaR, "level"),
    "mean sd": (MeanSD, "sd_multiple"),
    "wang": (Wang, "wang_shift"),
    "proportional hazard": (ProportionalHazard, "hazard_power"),
}
_MEASURE_SETTINGS = (
    Setting("measure", "word", "The risk measure. The default is tvar.", tuple(_MEASURES)),
    Setting("level", "number", "The level of tvar or var. The default is 0.99."),
    Setting("sd_multiple", "number", "For mean sd: the standard deviations added to the mean."),
    Setting("wang_shift", "number", "For wang: the shift of the normal quantile."),
    Setting("hazard_power", "number", "For proportional hazard: the power, above 0 and up to 1."),
)

MODEL_SETTINGS = (
    Setting("study", "text", "The study to run, where the command does not name one."),
    Setting("scenarios", "number", "The number of simulated years. Omit to let Cession choose."),
    Setting("seed", "number", "The seed of the random numbers. The default is 1."),
    Setting("sampling", "word", "How years are drawn. The default is auto.", get_args(Sampling)),
    Setting(
        "precision",
        "number",
        "Add scenarios until the main figure's standard error is at most this part of it.",
    ),
    Setting("precision_of", "text", "The figure that precision goes by, if not the main one."),
    *_MEASURE_SETTINGS,
    *(
        replace(
            each,
            name=f"reinsurer_{each.name}",
            help=f"The reinsurer's {each.name}, if it is not the insurer's.",
        )
        for each in _MEASURE_SETTINGS
    ),
    Setting(
        "copula",
        "word",
        "The dependence between the lines. The default is gaussian.",
        ("gaussian", "student t", "gumbel", "survival clayton"),
    ),
    Setting(
        "correlation_kind",
        "word",
        "What the Correlation table holds. The default is that of the underlying normals.",
        get_args(CorrelationKind),
    ),
    Setting("degrees_of_freedom", "number", "For the student t copula."),
    Setting("theta", "number", "The strength of the gumbel or survival clayton copula."),
    Setting("repair", "flag", "Replace an impossible correlation matrix by the nearest valid one."),
    Setting("currency", "text", "The currency that reports show, such as USD."),
    Setting(
        "unit",
        "word",
        "What the model's amounts are in, for reports to show. With millions, 20m is read as 20.",
        tuple(UNITS),
    ),
    Setting("data", "text", "The path of the data file, in place of a Data table."),
    Setting("years", "number", "The number of years in the data, counting those with no loss."),
    Setting(
        "sample_type",
        "word",
        "Which losses of an Oasis table to use. The default is analytical for a moment table, "
        "and sampled for a sample table.",
        ("analytical", "sampled"),
    ),
    Setting("samples", "number", "The number of samples that Oasis drew for a sample table."),
    Setting(
        "repeated_events",
        "word",
        "What rows with the same year and event are: parts to add, or separate occurrences. "
        "The default is add, but separate for an Oasis table.",
        ("add", "separate"),
    ),
    Setting(
        "decimal",
        "word",
        "The decimal mark in the data, where its numbers do not show it.",
        ("point", "comma"),
    ),
    Setting("encoding", "text", "The data file's code page, such as cp1250, if it is not Unicode."),
    *READING_SETTINGS,
)


def read_simulation(settings: Settings) -> Simulation:
    """The number of scenarios, the seed, the sampling and the precision."""
    simulation = DEFAULT_SIMULATION
    for name in ("scenarios", "seed", "precision"):
        simulation = _with_number(simulation, name, settings)
    if sampling := settings.word("sampling"):
        simulation = replace(simulation, sampling=sampling)  # type: ignore[arg-type]
    figure = settings.word("precision_of")
    with place("Settings"):
        return replace(simulation, precision_of=figure) if figure else simulation


def _with_number(simulation: Simulation, name: str, settings: Settings) -> Simulation:
    def reader(cell: object) -> Simulation:
        # An int passes as it is, since a float would round a seed that is too large.
        value = cell if type(cell) is int else settings.number(name)
        return replace(simulation, **{name: value})  # type: ignore[arg-type]

    return settings.read(name, reader) or simulation


def read_measures(settings: Settings) -> tuple[Measure, Measure]:
    """The insurer's measure and the reinsurer's, which takes from it whatever is not set."""
    kind = settings.word("measure", "tvar")
    return (
        _measure(settings, kind, ("",)),
        _measure(settings, settings.word("reinsurer_measure", kind), ("reinsurer_", "")),
    )


def _measure(settings: Settings, kind: str, prefixes: tuple[str, ...]) -> Measure:
    make, parameter = _MEASURES[kind]
    for prefix in prefixes:
        if measure := settings.read(prefix + parameter, lambda cell: make(to_number(cell))):
            if (level := measure.tail_level() or 1) <= 0.1:
                message = f"For the worst {level:g} of probability, the level is {1 - level:g}."
                warn(message)
            return measure
    if parameter != "level":
        cause = f"the measure {kind} needs the setting {prefixes[0]}{parameter}"
        raise InputError(cause, "Settings")
    return make(DEFAULT_MEASURE.level)
