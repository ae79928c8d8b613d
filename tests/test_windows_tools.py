"""The set-up for the Windows checks: what is tried again, done once, or skipped."""

import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parents[1]))
from tools.windows import steps, tasks


def failing(times, tmp_path):
    """A real command that fails so many times, and then works."""
    program = f"import sys; f = open('tries', 'a'); f.write('.'); sys.exit(f.tell() <= {times})"
    return lambda: steps.run(sys.executable, "-c", program, folder=tmp_path)


def test_a_download_is_tried_again_but_not_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(steps, "_PAUSES", (0, 0))
    steps.patiently(failing(2, tmp_path))
    assert (tmp_path / "tries").read_text() == "..."
    with pytest.raises(SystemExit, match="Failed with code 1"):
        steps.patiently(failing(99, tmp_path))
    assert (tmp_path / "tries").read_text() == "......"


def test_a_step_is_done_again_only_if_it_was_cut_short_or_its_recipe_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(steps, "HOME", tmp_path)
    made = []

    def make(folder):
        folder.mkdir()
        made.append(folder)
        if len(made) == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        steps.once("part", "old", make)
    for recipe, count in (("old", 2), ("old", 2), ("new", 3)):
        assert steps.once("part", recipe, make) == tmp_path / "part"
        assert len(made) == count


def test_without_its_programs_the_run_is_skipped_aloud_but_fails_in_ci(monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CESSION_REQUIRE_WINDOWS", raising=False)
    tasks.windows([])
    assert capsys.readouterr().out.startswith("Skipped the Windows checks: ")
    monkeypatch.setenv("CESSION_REQUIRE_WINDOWS", "1")
    with pytest.raises(SystemExit, match="CESSION_REQUIRE_WINDOWS=1, but "):
        tasks.windows([])


class Prefix:
    """Runs each of some programs in turn, in place of the Windows tests."""

    def __init__(self, *programs):
        self.programs, self.fresh_starts = list(programs), 0

    def run(self, *_, **__):
        program = self.programs.pop(0)
        steps.run(sys.executable, "-c", program, seconds=0.1 if program == HANGS else None)

    def start_afresh(self):
        self.fresh_starts += 1


HANGS, FAILS, PASSES = "import time; time.sleep(600)", "raise SystemExit(1)", "pass"


def test_tests_that_hang_get_one_more_try_in_a_new_prefix_and_that_is_said(capsys):
    tasks._test(system := Prefix(HANGS, PASSES), Path())
    assert (system.programs, system.fresh_starts) == ([], 1)
    assert "These tests hung" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="Stopped after"):
        tasks._test(Prefix(HANGS, HANGS, PASSES), Path())


def test_tests_that_fail_get_no_second_try():
    with pytest.raises(SystemExit, match="Failed with code 1"):
        tasks._test(Prefix(FAILS, PASSES), Path())
