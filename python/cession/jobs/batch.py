"""Many models, or a grid of variations on each, in one process or on an executor."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, as_completed
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import islice, product
from pathlib import Path

from cession import limits, progress
from cession._engine import __version__
from cession.errors import InputError, collecting_warnings, unknown
from cession.jobs.choice import choose
from cession.jobs.study import known_settings, run
from cession.jobs.variations import column_of, is_setting, with_value
from cession.model import checks
from cession.studies.display import Figure, Output, Table, Value
from cession.studies.result import Result
from cession.tables import Inputs, Settings, cells, load
from cession.tables.grids import to_cell

Source = str | os.PathLike[str] | Inputs
"""A model file, or a model's tables."""

_STAGE = "Running the models"
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Outcome:
    """One run of a batch: the values that were `varied`, and its figures or else its `error`."""

    model: str
    varied: Mapping[str, object]
    study: str | None = None
    summary: str | None = None
    figures: tuple[Figure, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str | None = None

    def __getitem__(self, name: str) -> Value:
        """A figure or its standard error, such as `share` or `share_se`."""
        if self.error:
            raise InputError(f"{self.model} has no figures: {self.error}")
        values = {output.name: value for output, value in self.values().items()}
        if name not in values:
            raise unknown("figure", name, values)
        return values[name]

    def values(self) -> dict[Output, Value]:
        """Each figure, followed by its standard error where it has one."""
        found: dict[Output, Value] = {}
        for figure in self.figures:
            found[figure.output] = figure.value
            if figure.se is not None:
                found[standard_error(figure.output)] = figure.se
        return found


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Batch(Result):
    """The `outcomes` of a batch, in the order of its models and then of its grid."""

    TITLE = "Batch"
    TABLES = ("runs",)

    outcomes: tuple[Outcome, ...]
    unfinished: int = 0
    """How many runs are missing, because the batch was stopped."""

    @property
    def failures(self) -> tuple[Outcome, ...]:
        """The runs that gave no answer."""
        return tuple(each for each in self.outcomes if each.error)

    @property
    def runs(self) -> Table:
        """A row for each run. A figure that a run does not have is blank."""
        figures = [{output.name: v for output, v in o.values().items()} for o in self.outcomes]
        outputs = {output.name: output for each in self.outcomes for output in each.values()}
        # A setting and a figure may share a name, such as capital.
        varied = [
            Output(f"given_{name}" if name in (*outputs, "study") else name, name, "number")
            for name in (self.outcomes[0].varied if self.outcomes else ())
        ]
        columns = (
            Output("model", "Model", "text"),
            *varied,
            Output("study", "Study", "text"),
            *outputs.values(),
            *(Output(name, name.title(), "text") for name in ("summary", "warnings", "error")),
        )
        rows = tuple(
            (
                each.model,
                *map(_plain, each.varied.values()),
                each.study,
                *map(found.get, outputs),
                each.summary,
                " ".join(each.warnings) or None,
                each.error,
            )
            for each, found in zip(self.outcomes, figures, strict=True)
        )
        return Table("Each run", columns, rows)

    def summary(self) -> str:
        count = len(self.outcomes)
        told = f"{count - len(self.failures):,} of {count + self.unfinished:,} runs gave an answer."
        return told + f" The batch was stopped with {self.unfinished:,} to go." * bool(
            self.unfinished
        )

    def to_table(self) -> Table:
        """The table `runs`."""
        return self.runs


class BatchStopped(KeyboardInterrupt):
    """Ctrl-C during a batch. `batch` has the runs that had finished."""

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch.summary())
        self.batch = batch


def standard_error(output: Output) -> Output:
    """The column for an output's standard error."""
    return Output(f"{output.name}_se", f"Standard error of {output.name}", output.unit)


@dataclass(frozen=True)
class _Case:
    """What is sent to a worker. `blank` is its outcome so far."""

    blank: Outcome
    inputs: Inputs
    overrides: Mapping[str, object]
    version: str = __version__


def run_batch(
    models: Source | Iterable[Source] | Mapping[str, Source],
    study: str | None = None,
    *,
    vary: Mapping[str, Iterable[object]] | None = None,
    executor: Executor | str | None = None,
    **overrides: object,
) -> Batch:
    """Run a study on each model, at each combination of some values.

    A run that fails is recorded, and the rest finish. Ctrl-C raises a KeyboardInterrupt whose
    `batch` has the runs that had finished.

    Args:
        models: Paths or `Inputs`: one, a list, or a mapping from names.
        study: The study. By default, each model runs the one that its tables ask for.
        vary: The values to try for each setting, correlation such as `X & Z`, or cell such as
            `Z.sigma`.
        executor: Any from `concurrent.futures`, which is left open, or the address of a Dask
            scheduler.
        overrides: Settings for every run.
    """
    study = study and choose(Inputs(), study)
    Settings(None, known_settings(), overrides)  # A misspelt name would fail every run.
    checks.instance("vary", vary or {}, Mapping, '{"level": [0.99, 0.995]}')
    if not (isinstance(executor, str | None) or hasattr(executor, "submit")):
        raise InputError("executor must be one from concurrent.futures, or a scheduler's address")
    sources = _named(models)
    axes = _axes(vary or {}, overrides)
    limits.within("runs", len(sources) * math.prod(map(len, axes.values())), limits.GRID_POINTS)
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    outcomes: dict[int, Outcome] = {}
    cases: dict[int, _Case] = {}
    with _opened(executor) as pool:
        for count, (name, source) in enumerate(sources):
            progress.report("Reading the models", count / len(sources))
            blanks = enumerate((Outcome(name, each, study) for each in points), count * len(points))
            try:
                inputs = source if isinstance(source, Inputs) else load(Path(source).absolute())
                cases |= {index: _Case(blank, inputs, overrides) for index, blank in blanks}
            except Exception as error:
                outcomes |= {index: _failed(blank, error) for index, blank in blanks}
        total = len(sources) * len(points)
        progress.report(_STAGE, len(outcomes) / total)
        futures: dict[Future[Outcome], int] = {}
        try:
            for index, outcome in _finished(cases, pool, futures):
                outcomes[index] = outcome
                progress.report(_STAGE, len(outcomes) / total)
        except KeyboardInterrupt:
            # Those that had finished, but had yet to be gathered.
            for future, index in futures.items():
                if not future.cancel() and future.done() and future.exception() is None:
                    outcomes[index] = future.result()
            raise BatchStopped(_gathered(outcomes, total)) from None
        finally:
            for future in futures:
                future.cancel()
    return _gathered(outcomes, total)


def _gathered(outcomes: Mapping[int, Outcome], total: int) -> Batch:
    ordered = tuple(outcomes[index] for index in sorted(outcomes))
    return Batch(outcomes=ordered, unfinished=total - len(ordered), warnings=tuple(_notes(ordered)))


def _named(models: Source | Iterable[Source] | Mapping[str, Source]) -> list[tuple[str, Source]]:
    if isinstance(models, str | os.PathLike | Inputs):
        models = [models]
    if isinstance(models, Mapping):
        named = [(str(name), source) for name, source in models.items()]
    else:
        named = [
            (f"Model {count}" if isinstance(source, Inputs) else str(source), source)
            for count, source in enumerate(models, 1)
        ]
    if not named:
        raise InputError("there are no models to run")
    for _, source in named:
        if not isinstance(source, str | os.PathLike | Inputs):
            raise InputError(f"a model must be a path or Inputs, not a {type(source).__name__}")
    return named


def _axes(
    vary: Mapping[str, Iterable[object]], overrides: Mapping[str, object]
) -> dict[str, list[object]]:
    names = cells.spellings(setting.name for setting in known_settings())
    fixed = {cells.choose("setting", name, names) for name, v in overrides.items() if v is not None}
    axes: dict[str, list[object]] = {}
    for given, values in vary.items():
        checks.instance("a name to vary", given, str, '"level", "X & Z" or "Z.sigma"')
        if is_setting(name := given):
            name = cells.choose("setting", given, names)
        else:
            column_of(given)  # A misspelt column would fail every run.
        if name in ("study", "data"):
            raise InputError(f"{name} cannot be varied: give a model for each")
        if name in fixed or name in axes:
            raise InputError(f"{name} is given twice")
        listed = isinstance(values, Iterable) and not isinstance(values, str)
        axes[name] = list(islice(values, limits.GRID_POINTS + 1)) if listed else []
        if not axes[name]:
            raise InputError(f"{name} needs a list of values to take, not {values!r}")
    return axes


@contextmanager
def _opened(executor: Executor | str | None) -> Iterator[Executor | None]:
    if not isinstance(executor, str):
        yield executor
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a Dask scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(executor, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {executor}: {error}") from None
    with closing(client):
        if not client.nthreads():  # type: ignore[no-untyped-call]
            progress.report("Waiting for the Dask scheduler to have a worker")
            client.wait_for_workers(1)
        # Not pure, or Dask could reuse a result after its data file had changed.
        yield client.get_executor(pure=False)  # type: ignore[no-untyped-call]


def _finished(
    cases: Mapping[int, _Case], pool: Executor | None, futures: dict[Future[Outcome], int]
) -> Iterator[tuple[int, Outcome]]:
    """Each case's outcome as it comes. Those that are given to the pool go into `futures`."""
    for index, case in cases.items():
        if pool is None:
            yield index, _run_case(case)
            continue
        try:
            future = pool.submit(_run_case, case)
        except Exception as error:
            yield index, _failed(case.blank, error)
        else:
            futures[future] = index
    for future in as_completed(futures):
        index = futures[future]
        try:
            outcome = future.result()
        except Exception as error:
            outcome = _failed(cases[index].blank, error)
        yield index, outcome


def _run_case(case: _Case) -> Outcome:
    blank, inputs = case.blank, case.inputs
    try:
        if case.version != __version__:
            raise InputError(f"the worker has Cession {__version__}, not {case.version}")
        with collecting_warnings() as late, progress.watching(None):
            overrides = {
                **case.overrides,
                **{k: v for k, v in blank.varied.items() if is_setting(k)},
            }
            settings = Settings(inputs.settings, known_settings(), overrides)
            for name, value in blank.varied.items():
                if not is_setting(name):
                    inputs = with_value(inputs, settings, name, value)
            study = blank.study or choose(inputs)
            blank = replace(blank, study=study)
            result = run(study, inputs, **overrides)
            figures, summary = result.figures(), result.summary()
        notes = tuple(dict.fromkeys((*result.warnings, *late)))
        return replace(blank, summary=summary, figures=figures, warnings=notes)
    except Exception as error:
        return _failed(blank, error)


def _failed(blank: Outcome, error: Exception) -> Outcome:
    mistake = isinstance(error, InputError)
    return replace(blank, error=str(error) if mistake else f"{type(error).__name__}: {error}")


def _notes(outcomes: Sequence[Outcome]) -> Iterator[str]:
    if failed := [each for each in outcomes if each.error]:
        yield (
            f"{len(failed):,} of {len(outcomes):,} runs failed: see the column error. "
            f"The first is {failed[0].model}: {failed[0].error}"
        )
    if warned := sum(bool(each.warnings) for each in outcomes):
        yield f"{warned:,} of {len(outcomes):,} runs have warnings: see the column warnings."


def _plain(value: object) -> Value:
    cell = to_cell(value)
    return cell if isinstance(cell, float | int | str | None) else str(cell)
