"""A message about a first model's data says what to do next, and nothing beside the point."""

import pytest

from cession import InputError, jobs
from cession.cli import main
from cession.tables import Inputs

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

CLAIMS = {"Claim ref": ["C1", "C2", "C3"], "Incurred": [15, 4, 22]}
DATES = {"Date of loss": ["14/02/2021", "30/11/2021", "21/05/2024"]}
FIRE = {"line": "Fire", "distribution": "data"}


@pytest.mark.parametrize(
    ("data", "remedy"), [(CLAIMS, "a year or a rate column"), (CLAIMS | DATES, "the setting years")]
)
def test_every_warning_on_claims_read_as_years_gives_the_same_remedy(data, remedy):
    warnings = jobs.run("inspect", Inputs(data=data)).warnings
    assert warnings
    assert all(remedy in each for each in warnings)


def test_inspecting_a_model_does_not_doubt_the_settings_of_its_study():
    settings = {"measure": "var", "level": 0.995, "cost_of_capital": 0.1, "scenarios": 1000}
    inputs = Inputs([FIRE | {"years": 5}], data=CLAIMS | DATES, settings=settings)
    assert not [each for each in jobs.run("inspect", inputs).warnings if "no effect" in each]


def test_missing_data_says_how_a_formula_is_given_it():
    with pytest.raises(InputError, match="pass its range as the argument data"):
        jobs.run("capital", Inputs([FIRE]))


def test_figures_with_no_errors_are_printed_with_no_column_for_them(tmp_path, capsys):
    (path := tmp_path / "years.csv").write_text("Loss\n1\n5\n2\n")
    with pytest.raises(SystemExit):
        main(["inspect", str(path)])
    printed = capsys.readouterr().out
    assert "Mean annual loss" in printed
    assert "error" not in printed
