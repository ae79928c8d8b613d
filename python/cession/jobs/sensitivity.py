"""How a study's answer moves as each correlation is varied in turn."""

from dataclasses import dataclass, replace
from itertools import combinations, product

from cession import limits, progress
from cession.errors import InputError, collecting_warnings, place, unknown
from cession.jobs.batch import standard_error
from cession.jobs.choice import choose
from cession.jobs.study import STUDIES, Job, Study, study
from cession.jobs.variations import Pair, find_pair, with_correlation
from cession.model import Sample, checks
from cession.studies.display import Chart, Output, Table, Value, show
from cession.studies.result import Result
from cession.tables import Setting, key

_NAME = "sensitivity"
_CORRELATIONS = (-0.25, 0.0, 0.25, 0.5, 0.75, 0.9)
_MOST_RUNS = 1_000
_MOST_CHARTED = 8
_CORRELATION = Output("correlation", "Correlation", "number")


@dataclass(frozen=True)
class Run:
    """One variation: each output's value and standard error, or else a note of why not."""

    pair: str
    correlation: float
    values: tuple[Value, ...]
    errors: tuple[Value, ...]
    note: str


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Sensitivity(Result):
    """A study's `outputs` in the model as given, `base`, and in each of its `variations`."""

    TITLE = "Sensitivity to the correlations"
    TABLES = ("runs",)

    outputs: tuple[Output, ...]
    base: Run
    variations: tuple[Run, ...]

    @property
    def runs(self) -> Table:
        """A row for the model as given, and one for each variation."""
        errors = [index for index, error in enumerate(self.base.errors) if error is not None]
        columns = (
            Output("pair", "Lines", "text"),
            _CORRELATION,
            *self.outputs,
            *(standard_error(self.outputs[index]) for index in errors),
            Output("note", "Note", "text"),
        )
        rows = tuple(
            (
                run.pair,
                None if run is self.base else run.correlation,
                *run.values,
                *(run.errors[index] for index in errors),
                run.note,
            )
            for run in (self.base, *self.variations)
        )
        return Table("Each run", columns, rows)

    def summary(self) -> str:
        output = self.outputs[0]
        spans = {
            pair: (min(found), max(found))
            for pair, values in self._by_pair(0).items()
            if (found := [value for value in values if isinstance(value, int | float)])
        }
        error = self.base.errors[0]
        base = show(self.base.values[0], output.unit, error)
        given = f"{output.label}: {base} in the model as given."
        if all(low == high for low, high in spans.values()):
            return f"{given} It does not move with the correlations that were tried."
        pair = max(spans, key=lambda pair: spans[pair][1] - spans[pair][0])
        low, high = (show(value, output.unit, error) for value in spans[pair])
        return f"{given} It moves most with the correlation of {pair}, between {low} and {high}."

    def tables(self) -> dict[str, Table]:
        """A grid for each output, with a column for each pair of lines, and then the runs."""
        correlations = dict.fromkeys(run.correlation for run in self.variations)
        grids = {}
        for index, output in enumerate(self.outputs):
            series = self._by_pair(index)
            columns = (_CORRELATION, *(Output(pair, pair, output.unit) for pair in series))
            rows = tuple(zip(correlations, *series.values(), strict=True))
            grids[f"{output.name}_grid"] = Table(output.label, columns, rows)
        return grids | super().tables()

    def to_table(self) -> Table:
        """The table `runs`."""
        return self.runs

    def charts(self) -> tuple[Chart, ...]:
        pairs = tuple(self._by_pair(0))
        return tuple(
            Chart(output.label, f"{output.name}_grid", _CORRELATION.name, pairs)
            for output in self.outputs
            if len(pairs) <= _MOST_CHARTED and output.unit != "text"
        )

    def _by_pair(self, output: int) -> dict[str, list[Value]]:
        series: dict[str, list[Value]] = {}
        for run in self.variations:
            series.setdefault(run.pair, []).append(run.values[output])
        return series


@study(
    _NAME,
    Setting("sensitivity_of", "text", "The study to rerun. The default is what the tables ask."),
    Setting("correlations", "numbers", "The values to try. The default runs from -0.25 to 0.9."),
    Setting("pairs", "text", "The lines to vary, such as X & Z; Y & Z. The default is all pairs."),
    Setting("outputs", "text", "The figures to follow, such as share; total."),
)
def sensitivity(job: Job) -> Sensitivity:
    """Rerun a study with each correlation varied in turn, on the same random numbers."""
    chosen = _chosen_study(job)
    correlations = sorted(set(job.settings.numbers("correlations") or _CORRELATIONS))
    with place("Settings"):
        for correlation in correlations:
            checks.number("each of correlations", correlation, least=-1, most=1)
    cases = list(product(_pairs(job), correlations))
    limits.within("runs", len(cases), _MOST_RUNS, "Name a few in the setting pairs.")
    result = chosen.run(job)
    outputs = _outputs(job, result)
    variations = []
    for done, (pair, correlation) in enumerate(cases):
        progress.report("Varying the correlations", done / len(cases))
        name = " & ".join(job.model.names[index] for index in pair)
        varied = Job(with_correlation(job.inputs, job.settings, pair, correlation), job.settings)
        variations.append(Run(name, correlation, *_attempt(chosen, varied, outputs)))
    if all(run.values[0] is None for run in variations):
        first = variations[0]
        raise InputError(f"no variation has an answer. {first.pair}: {first.note}", "Correlation")
    notes = list(result.warnings)
    if noted := sum(bool(run.note) for run in variations):
        notes.append(f"{noted} of {len(cases)} runs have a warning or no answer: see their notes.")
    base = Run("as given", 0.0, *_figures(result, outputs), "")
    return Sensitivity(
        outputs=outputs, base=base, variations=tuple(variations), warnings=tuple(notes)
    )


def _chosen_study(job: Job) -> Study:
    name = job.settings.text("sensitivity_of") or choose(job.inputs)
    if name == _NAME:
        name = choose(replace(job.inputs, settings=None))
    others = {key(each): study for each, study in STUDIES.items() if each != _NAME}
    if key(name) not in others:
        with place("Settings"):
            raise unknown("study", name, others)
    return others[key(name)]


def _pairs(job: Job) -> list[Pair]:
    model = job.model
    if text := job.settings.text("pairs"):
        with place("Settings", column="pairs"):
            return sorted({find_pair(model.names, part) for part in text.strip("; ").split(";")})
    drawn = [index for index, line in enumerate(model.lines) if not isinstance(line.loss, Sample)]
    if len(drawn) < 2:
        raise InputError(
            "there is no correlation to vary: that takes two simulated lines, and your own "
            "scenarios bring their dependence with them"
        )
    return list(combinations(drawn, 2))


def _outputs(job: Job, result: Result) -> tuple[Output, ...]:
    known = {figure.output.name: figure.output for figure in result.figures()}
    if not known:
        raise InputError("this study has no single figures to follow", "Settings")
    text = job.settings.text("outputs", ";".join(list(known)[:2]))
    names = dict.fromkeys(map(key, text.replace(",", ";").strip("; ").split(";")))
    for name in names:
        if name not in known:
            with place("Settings"):
                raise unknown("output", name, known)
    return tuple(known[name] for name in names)


def _attempt(
    chosen: Study, job: Job, outputs: tuple[Output, ...]
) -> tuple[tuple[Value, ...], tuple[Value, ...], str]:
    """A run's values, standard errors and note. A variation may well be an impossible matrix."""
    try:
        with collecting_warnings(), progress.watching(None):
            result = chosen.run(job)
            return *_figures(result, outputs), " ".join(result.warnings)
    except InputError as error:
        blank = (None,) * len(outputs)
        return blank, blank, f"No answer: {error.cause.splitlines()[0]}"


def _figures(
    result: Result, outputs: tuple[Output, ...]
) -> tuple[tuple[Value, ...], tuple[Value, ...]]:
    return (
        tuple(getattr(result, output.name) for output in outputs),
        tuple(getattr(result, f"{output.name}_se", None) for output in outputs),
    )
