"""The commands. Each writes to new sheets alone, and only once its run has succeeded."""

from cession import jobs, progress
from cession.books.pages import result_page
from cession.books.report import report_pages
from cession.books.starts import STARTS, Start
from cession.books.template import ANSWER, template_pages
from cession.commands.host import Command, Host
from cession.commands.workbook import add_pages, read_inputs
from cession.errors import InputError, unknown
from cession.studies.result import Result
from cession.tables import Inputs


def _new_model(name: str, start: Start) -> Command:
    def run(host: Host) -> str:
        if not (missing := template_pages(start, host.sheet_names())):
            return "This workbook already has a model's sheets. For another, start a new workbook."
        added = add_pages(host, missing)
        where = f" The sheet {ANSWER} says what goes on each." * (ANSWER in added)
        return f"Added the sheet{'s' * (len(added) > 1)} {', '.join(added)}.{where}"

    return Command(name, f"New model: {start.label}", f"Start a model. {start.question}", run)


def _optimize(host: Host) -> str:
    inputs = read_inputs(host)
    return _show(host, "Optimum", jobs.choose(inputs), inputs)


def _compare(host: Host) -> str:
    return _show(host, "Comparison", "compare", read_inputs(host))


def _renewal(host: Host) -> str:
    return _show(host, "Renewal", "renewal", read_inputs(host))


def _best_renewal(host: Host) -> str:
    return _show(host, "Best terms", "best-renewal", read_inputs(host))


def _stress(host: Host) -> str:
    return _show(host, "Stresses", "stress", read_inputs(host))


def _sensitivity(host: Host) -> str:
    return _show(host, "Sensitivity", "sensitivity", read_inputs(host))


def _scenarios(host: Host) -> str:
    from cession.books.scenarios import draw_years, scenario_page

    years = draw_years(read_inputs(host), for_sheet=True)
    (name,) = add_pages(host, [scenario_page(years)])
    return f"The sheet {name} has {years.describe()}"


def _report(host: Host) -> str:
    inputs = read_inputs(host)
    study = jobs.choose(inputs)
    result = _run(study, inputs)
    try:
        pages = report_pages(study, inputs, {}, result)
    except InputError as error:
        (name,) = add_pages(host, [result_page("Report", result)])
        return f"{_message(result, f'the sheet {name}')} There is no audit sheet. {error}"
    names = add_pages(host, pages)
    return _message(result, f"the sheets {' and '.join(names)}")


def _show(host: Host, sheet: str, study: str, inputs: Inputs) -> str:
    result = _run(study, inputs)
    (name,) = add_pages(host, [result_page(sheet, result)])
    return _message(result, f"the sheet {name}")


def _run(study: str, inputs: Inputs) -> Result:
    progress.report("Working")
    return jobs.run(study, inputs)


def _message(result: Result, where: str) -> str:
    count = len(result.warnings)
    caution = f", with {count} warning{'s' * (count > 1)}" if count else ""
    return f"{result.summary()} See {where}{caution}."


COMMANDS = (
    _new_model("new_model", STARTS["capital"]),
    _new_model("new_renewal", STARTS["renewal"]),
    _new_model("new_rating", STARTS["rating"]),
    Command("optimize", "Optimise", "Find the best treaty for the model.", _optimize),
    Command("renewal", "Renewal", "Find which of the quoted programmes to buy.", _renewal),
    Command("best_renewal", "Best terms", "Find the terms to ask for.", _best_renewal),
    Command("stress", "How sure?", "See whether the renewal's advice holds under stress.", _stress),
    Command("compare", "Compare treaties", "Set the treaties side by side.", _compare),
    Command("sensitivity", "Sensitivity", "Vary each correlation in turn.", _sensitivity),
    Command("scenarios", "Scenarios", "Write the simulated years to a sheet.", _scenarios),
    Command("report", "Report", "Write the result, and an audit sheet to repeat it.", _report),
)


def perform(name: str, host: Host) -> str:
    """Run a command, with its progress in the status bar. Gives a line for the user."""
    commands = {command.name: command for command in COMMANDS}
    if name not in commands:
        raise unknown("command", name, commands)
    shown = None

    def show(stage: str, fraction: float | None) -> None:
        nonlocal shown
        text = f"Cession: {stage}" + ("" if fraction is None else f" {fraction:.0%}")
        # A call to the host is slow.
        if text != shown:
            host.status(shown := text)

    try:
        with progress.watching(show):
            return commands[name].run(host)
    finally:
        host.status(None)
