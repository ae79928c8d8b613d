"""Kull's study, against an independent simulation and a plain reference."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import cession
from cession import Company, InputError, Line, Model, Sample, Simulation, sheet
from cession.model.simulate import simulate
from cession.papers import kull

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

QUICK = Simulation(20_000)


def optimum(*arguments, model=None, **options):
    model = model or kull.model()
    return cession.optimize_retentions(model, kull.INSURER, kull.REINSURER, *arguments, **options)


def reference(gross, theirs, ceded):
    """Capital and profit by (2.9), (2.11) and (3.13), where the tail is a whole number of years."""
    tail = len(gross) // 10
    premium = 0.91 * gross.mean() + 0.09 * np.sort(gross)[-tail:].mean()
    price = 0.86 * ceded.mean() + 0.14 * ceded[np.argsort(theirs + ceded)[-tail:]].mean()
    capital = (np.sort(gross - ceded)[-tail:].mean() + price - premium) / 0.91
    return capital, premium - price - (gross - ceded).mean() - 0.09 * capital


@pytest.mark.parametrize(
    ("kind", "capital", "profit", "retentions"),
    [
        ("quota share", None, 0.330, (0.47, 0.46)),
        ("quota share", 8.5, 0.237, (0.75, 0.74)),
        ("excess", None, 0.205, (0.67, 0.67)),
        ("excess", 8.5, 0.136, (1.7, 3.1)),
    ],
)
def test_the_example_of_section_4(kind, capital, profit, retentions):
    best = optimum(kind, capital=capital)
    assert best.profit == pytest.approx(profit, abs=0.008)
    assert best.fresh_profit == pytest.approx(profit, abs=0.008)
    assert best.gross_capital == pytest.approx(11.82, abs=0.05)
    assert best.choice.retentions == pytest.approx(retentions, rel=0.25)
    if capital:
        assert best.capital == pytest.approx(capital, abs=1e-6)
    assert sum(best.allocation.column("capital")) == pytest.approx(best.capital, abs=1e-9)
    assert sum(best.allocation.column("profit")) == pytest.approx(best.profit, abs=1e-9)


def test_mixed_covers_against_the_reference():
    best = optimum(["stop loss", "excess"], capital=7, simulation=QUICK)
    scenarios = simulate(kull.model(), QUICK, keep={1: 0.0})
    (a, b, c, d), (claims,), (year, claim) = (
        scenarios.annual,
        scenarios.claims,
        best.choice.retentions,
    )
    years = np.repeat(np.arange(len(a)), np.diff(claims.starts).astype(int))
    ceded = np.maximum(a - year, 0) + np.bincount(
        years, np.maximum(claims.sizes[0] - claim, 0), len(a)
    )
    assert (best.capital, best.profit) == pytest.approx(reference(a + b, c + d, ceded), abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_a_small_table_is_never_worse_than_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    a, b, y = np.exp(rng.normal(size=(3, 200)) * rng.uniform(0.3, 1, (3, 1)))
    model = Model(
        [Line("A", Sample(a)), Line("B", Sample(b)), Line("Y", Sample(3 * y), "reinsurer")]
    )
    best, steps = (
        optimum("stop loss" if seed % 2 else "quota share", model=model),
        np.linspace(0, 1, 31),
    )

    def ceded(losses, step):
        return np.maximum(losses - step * losses.max(), 0) if seed % 2 else step * losses

    pairs = itertools.product(steps, steps)
    grid = max(reference(a + b, 3 * y, ceded(a, i) + ceded(b, j))[1] for i, j in pairs)
    assert best.profit >= grid - 1e-12
    assert best.fresh_profit is None


def test_many_lines_of_unequal_size_beat_every_nearby_choice():
    lines = [Line(f"L{i}", cession.Gamma(2 + i, 2.0**-i * 8)) for i in range(6)]
    model = Model([*lines, Line("Y", cession.Gamma(4, 6), "reinsurer")])
    run = Simulation(40_000, sampling="plain")
    best, annual = optimum(model=model, simulation=run), simulate(model, run).annual
    kept, rng = np.array(best.choice.retentions), np.random.default_rng(0)
    for step in (0.05, 0.3) * 40:
        ceded = (1 - np.clip(kept + rng.normal(0, step, 6), 0, 1)) @ annual[:6]
        assert reference(annual[:6].sum(0), annual[6], ceded)[1] <= best.profit + best.profit_se / 5


def test_the_frontier_meets_each_capital_and_its_slope_is_the_shadow_price():
    best = optimum(capital=8.5)
    capitals, profits = (np.array(best.frontier.column(name)) for name in ("capital", "profit"))
    assert capitals == pytest.approx(np.arange(1, 21) / 20 * best.gross_capital, abs=1e-6)
    assert profits[-1] == pytest.approx(0, abs=1e-9)
    slope = np.interp(8.5, capitals, np.gradient(profits, capitals))
    assert best.shadow_price == pytest.approx(slope, rel=0.05)
    assert max(max(row[1:]) for row in best.surface.rows) == pytest.approx(profits.max(), abs=0.003)


def test_a_ceiling_binds_only_below_the_free_capital():
    free = optimum(simulation=QUICK)
    assert optimum(max_capital=8.5, simulation=QUICK).choice == free.choice
    tight = optimum(max_capital=3, simulation=QUICK)
    assert tight.capital == pytest.approx(3, abs=1e-6)
    assert tight.shadow_price > 0 == free.shadow_price


def test_the_quota_share_leads_by_more_than_noise():
    first, *_, last = optimum(capital=8.5, simulation=QUICK).structures.to_records()
    assert (first["type"], first["clear"], last["lead"]) == ("quota share", True, None)


def test_de_finetti_keeps_in_proportion_to_loading_over_variance():
    best = optimum(capital=8.5, simulation=QUICK)
    a, b, c, d = simulate(kull.model(), QUICK).annual
    tail = np.argsort(a + b + c + d)[-2000:]
    first, second = ((x[tail].mean() - x.mean()) / x.var() for x in (a, b))
    _, kept_a, kept_b, capital, *_ = best.de_finetti.rows[1]
    assert (kept_a / kept_b, capital) == pytest.approx((first / second, 8.5), abs=1e-3)


def test_the_commission_turns_the_ceded_premium_into_the_price():
    best = optimum(premiums=[4.5, 9], simulation=QUICK)
    for row, premium in zip(best.retentions.to_records(), (4.5, 9), strict=True):
        paid = (1 - row["retention"]) * premium * (1 - row["commission"])
        assert paid == pytest.approx(row["premium"])
    assert sum(best.retentions.column("premium")) == pytest.approx(best.premium)


@pytest.mark.parametrize("kind", ["quota share", "excess"])
def test_the_currency_unit_changes_no_retention(kind):
    def retentions(unit):
        lines = [kull.LINES[0], *([*r[:3], r[3] * unit, r[4] * unit, r[5]] for r in kull.LINES[1:])]
        settings = [*kull.SETTINGS, ["type", kind], ["capital", 8.5 * unit], ["scenarios", 20_000]]
        rows = sheet.OPT_RETENTIONS(lines, output="retentions", settings=settings)
        return [row[1] / (unit if kind == "excess" else 1) for row in rows[1:]]

    assert retentions(1e6) == pytest.approx(retentions(1), abs=1e-6)


def test_standard_errors_match_the_spread_over_seeds():
    results = [optimum(simulation=Simulation(12_000, seed)) for seed in range(40)]
    spread = np.std([each.profit for each in results], ddof=1)
    assert 0.67 < np.mean([each.profit_se for each in results]) / spread < 1.5


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ([["capital", 50]], "nearest that can be met is 11"),
        ([["max_capital", -50]], "nearest that can be met"),
        ([["type", "excess, excess, excess"]], "3 covers.*2 subject lines"),
        ([["type", "exces"]], "Settings, row .*Did you mean 'excess'"),
        ([["measure", "var"]], "is a TVaR"),
        ([["premiums", 13]], "one amount for each.*1a, 1b"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        sheet.OPT_RETENTIONS(
            kull.LINES, settings=[*kull.SETTINGS, ["scenarios", 12_000], *settings]
        )


def test_the_cost_of_capital_is_never_guessed():
    with pytest.raises(InputError, match="needs the setting cost_of_capital"):
        sheet.OPT_RETENTIONS(kull.LINES)
    with pytest.raises(InputError, match=r"For 9%, write 0\.09"):
        Company(9)


def test_a_looser_ceiling_on_capital_never_earns_less():
    columns = np.random.default_rng(0).lognormal(size=(4, 60))
    roles = ("retained", "reinsurer", "subject", "subject")
    model = Model([Line(*each) for each in zip("XYAB", map(Sample, columns), roles, strict=True)])
    free = optimum(model=model).capital
    ceilings = (part * free for part in (0.8, 0.85, 0.9, 0.95))
    profits = [optimum(model=model, max_capital=each).profit for each in ceilings]
    assert min(np.diff(profits)) >= -1e-6


def test_the_error_of_capital_counts_that_of_the_retentions():
    results = [optimum(simulation=Simulation(20_000, seed)) for seed in range(12)]
    spread = np.std([each.capital for each in results])
    assert 0.5 < np.mean([each.capital_se for each in results]) / spread < 2


def large_and_small(sigma):
    def claims(mean, spread):
        return cession.Compound(cession.Poisson(mean), cession.Lognormal(1, spread))

    book = Line("Book", cession.Lognormal(4.7, 0.3), "reinsurer")
    return Model([Line("Large", claims(3, sigma)), Line("Motor", claims(8, 0.8)), book])


@pytest.mark.parametrize("kind", ["excess", "stop loss"])
@pytest.mark.parametrize(("sigma", "cost"), [(1.3, 0.15), (1.3, 0.18), (1.7, 0.13)])
def test_a_narrow_peak_near_keeping_all_is_found(kind, sigma, cost):
    companies = Company(0.1, 0.99), Company(cost, 0.99)
    found = cession.optimize_retentions(
        large_and_small(sigma), *companies, kind, simulation=Simulation(32_768)
    )
    places = [*np.linspace(0, 0.7, 6), *np.linspace(0.72, 1, 22)]
    grid = found.book.at([list(each) for each in itertools.product(places, places[::3])])
    assert found.profit > max(each.profit for each in grid) - found.profit_se / 2


def test_the_lines_own_premiums_less_expenses_are_used_unless_others_are_given():
    plain = kull.model()

    def priced(*columns):
        changes = iter(columns)
        lines = [x if x.role == "reinsurer" else replace(x, **next(changes)) for x in plain.lines]
        return Model(lines, plain.dependence)

    def profit(model, **options):
        return optimum(model=model, simulation=QUICK, **options).profit

    both = priced({"premium": 8, "expense_ratio": 0.25}, {"premium": 9, "expenses": 2})
    assert profit(both) == profit(plain, premiums=[6, 7]) != profit(plain)
    assert profit(both, premiums=[7, 7]) == profit(plain, premiums=[7, 7])
    with pytest.warns(cession.CessionWarning, match="No premium is given for"):
        assert profit(priced({"premium": 13}, {})) == profit(plain, premiums=[6, 7])


@pytest.mark.parametrize("kind", ["quota share", "stop loss"])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_where_cover_earns_nothing_all_is_kept_and_that_is_said(kind, seed):
    """A reinsurer with no book and the insurer's own terms can only break even with it."""
    model = Model([Line("A", cession.Gamma.from_cv(50, 0.6)), Line("B", cession.Gamma(9, 3))])
    same, simulation = Company(0.1, 0.99), Simulation(4000, seed)
    with pytest.warns(cession.CessionWarning, match="does not settle the retentions"):
        best = cession.optimize_retentions(model, same, same, kind, simulation=simulation)
    assert (best.profit, best.choice.places) == (0, [1, 1])
    assert "Keep" in best.summary()
