"""A fit under each claim's own limit and deductible, against SciPy's densities and closed forms."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import cession as c
from cession import jobs
from cession.studies.fitting.families import FAMILIES, log_survival
from cession.tables import Inputs

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

COUNT = 600
WHOLE = np.exp(10 + 1.5 * stats.norm.ppf((np.arange(COUNT) + 0.5) / COUNT)).round(2)
LIMIT = np.resize([5e4, 1e5, 2.5e5], COUNT)
DEDUCTIBLE = np.resize([1e3, 5e3, 2e4, 1e4], COUNT)
SEEN = WHOLE > DEDUCTIBLE
X, L, D = WHOLE[SEEN], LIMIT[SEEN], DEDUCTIBLE[SEEN]


def likeliest(whole, limits=math.inf, floors=0.0):
    cut, logs = whole >= limits, np.log(np.minimum(whole, limits))
    with np.errstate(divide="ignore"):
        low = np.log(np.broadcast_to(floors, whole.shape))

    def cost(point):
        law = stats.norm(*point)
        return law.logsf(low).sum() - law.logpdf(logs[~cut]).sum() - law.logsf(logs[cut]).sum()

    return optimize.minimize(cost, [10, 1.4], method="Nelder-Mead", tol=1e-7).x


def fit(columns, /, **settings):
    return jobs.run("fit", Inputs(data=columns), distributions="lognormal", years=10, **settings)


def parameters(result):
    return pytest.approx(list(result.fits[0].parameters.values()), rel=1e-5)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Limit", LIMIT),
        ("Policy limit (EUR)", [f"{each / 1e3:g}k" for each in LIMIT]),
        ("SumInsured", LIMIT),
        ("Kate", LIMIT),
        ("Censored", (WHOLE >= LIMIT).astype(int)),
        ("Limit reached", np.where(WHOLE >= LIMIT, "Yes", "No")),
    ],
)
def test_a_claim_at_its_own_limit_is_that_large_or_more(header, values):
    result = fit({"Loss": np.minimum(WHOLE, LIMIT), header: values})
    assert likeliest(WHOLE, LIMIT) == parameters(result)
    assert header in " ".join(result.warnings)
    assert "cap" not in result.fits[0].columns


@pytest.mark.parametrize("blank", [None, 0, "Unlimited"])
def test_a_policy_may_have_no_limit(blank):
    limits = np.where(LIMIT > 2e5, math.inf, LIMIT)
    cells = [blank if each == math.inf else each for each in limits.tolist()]
    result = fit({"Loss": np.minimum(WHOLE, limits), "Limit": cells})
    assert likeliest(WHOLE, limits) == parameters(result)


@pytest.mark.parametrize(
    ("header", "amounts", "top"),
    [
        ("Loss", np.minimum(X, L), L),
        ("Loss", np.minimum(X, L + D), L + D),
        ("Loss", np.minimum(X, L) - D, L),
        ("Paid", np.minimum(X - D, L), L + D),
    ],
)
def test_each_convention_of_deductible_and_limit_gives_the_whole_claim(header, amounts, top):
    result = fit({header: amounts, "Deductible": D, "Limit": L}, column=header)
    assert likeliest(X, top, D) == parameters(result)
    # Those that the higher deductibles hid are known here.
    assert result.frequency == pytest.approx((WHOLE > 1e3).sum() / 10, rel=0.01)
    assert result.severity.least() == 1e3


def test_deductibles_under_an_unknown_name_are_told_by_their_values():
    assert likeliest(X, floors=D) == parameters(fit({"Loss": X, "Omavastuu": D}))


def test_claims_below_their_deductibles_need_the_users_word():
    columns = {"Loss": X - D, "Deductible": D}
    with pytest.raises(c.InputError, match=r"column Deductible: .* set amounts to net"):
        fit(columns)
    assert likeliest(X, floors=D) == parameters(fit(columns, amounts="net"))
    every = fit({"Loss": WHOLE, "Deductible": DEDUCTIBLE}, amounts="whole")
    assert likeliest(WHOLE) == parameters(every)


@pytest.mark.parametrize(
    "bystander",
    [
        {"Limit": LIMIT * 1000},
        {"Limit": LIMIT},
        {"Retention": LIMIT},
        {"Budget": np.where(np.arange(COUNT) % 2, WHOLE, 2 * WHOLE)},
        {"Deductible type": ["straight"] * COUNT},
        {"Capped loss": np.minimum(WHOLE, LIMIT)},
        {"Year": 2000 + np.arange(COUNT) % 20},
    ],
    ids=lambda each: next(iter(each)),
)
def test_a_column_that_cuts_nothing_changes_nothing(bystander):
    logs = np.log(WHOLE)
    assert [logs.mean(), logs.std()] == parameters(fit({"Loss": WHOLE, **bystander}, column="Loss"))


def test_claims_piled_at_the_largest_size_show_a_cap():
    columns = {"Loss": np.minimum(WHOLE, 1e5)}
    result = fit(columns)
    assert likeliest(WHOLE, 1e5) == parameters(result)
    assert result.fits[0].columns["cap"] == 1e5
    logs = np.log(columns["Loss"])
    assert [logs.mean(), logs.std()] == parameters(fit(columns, limits="none"))


def test_rounded_claims_are_no_pile():
    rounded = np.ceil(np.random.default_rng(0).uniform(0, 30, 900))
    assert c.fit_claims(rounded, years=1, distributions="gamma").warnings == ()


def test_piles_lower_down_are_named_with_the_setting_that_mends_them():
    columns = {"Loss": np.minimum(WHOLE, LIMIT)}
    assert "set limits to 50000; 100000; 250000." in " ".join(fit(columns).warnings)
    assert likeliest(WHOLE, LIMIT) == parameters(fit(columns, limits="50000; 100000; 250000"))


def test_marks_that_contradict_the_limits_are_refused():
    columns = {"Loss": np.minimum(WHOLE, LIMIT), "Limit": LIMIT, "Censored": 1 * (WHOLE < LIMIT)}
    with pytest.raises(c.InputError, match="column Censored: does not mark every claim"):
        fit(columns)


def test_a_paretos_alpha_has_its_closed_form():
    claims = np.minimum(X, L)
    result = c.fit_claims(claims, limits=L, deductibles=D, distributions="pareto")
    assert result.tail_index == pytest.approx((X < L).sum() / np.log(claims / D).sum(), rel=1e-6)


def test_the_observed_levels_are_kaplan_and_meiers():
    claims, cut = np.minimum(WHOLE, LIMIT), WHOLE >= LIMIT
    table = c.fit_claims(claims, censored=cut, distributions="lognormal").quantiles
    curve = stats.ecdf(stats.CensoredData.right_censored(claims, cut)).cdf
    sizes = np.array(table.column("observed"))
    middles = (curve.evaluate(sizes) + curve.evaluate(sizes - 0.001)) / 2
    assert list(table.column("level")) == pytest.approx(middles.tolist())


def test_many_different_limits_give_what_each_would_alone():
    amounts = np.geomspace(2e3, 4e4, 40)
    fits = c.fit_claims(X[X < 5e4], 1e3, maximum=1e5, distributions=FAMILIES).fits
    assert len(fits) == len(FAMILIES)
    for each in fits:
        law = getattr(each.severity, "base", each.severity)
        alone = sum(2 * math.log(law.survival(x)) for x in amounts)
        assert log_survival(law, (amounts, np.full(40, 2))) == pytest.approx(alone)


def test_what_the_user_states_of_the_columns_wins():
    amounts = np.minimum(WHOLE, LIMIT)
    stated = fit({"Loss": amounts, "Limit": LIMIT * 2, "Q7": LIMIT}, columns="limit = Q7")
    assert likeliest(WHOLE, LIMIT) == parameters(stated)
    roles = {each.header: each.role for each in stated.readings[0].columns}
    assert roles == {"Loss": "loss", "Limit": None, "Q7": "limit"}
    ignored = fit({"Loss": X, "Deductible": D}, columns="ignore = Deductible")
    assert likeliest(X) == parameters(ignored)
