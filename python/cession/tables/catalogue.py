"""What each column means, and the groups in which columns and settings are listed for a user.

A test holds these to the columns and settings that are read. The parameters of the distributions
are not here, since `FORMS` has them.
"""

from cession.model.parameters import PARAMETERS

Groups = dict[str, dict[str, str]]
"""Each group's title, with the names in it and what each one means."""

LINE_GROUPS: Groups = {
    "The line": {
        "line": "Its name.",
        "role": "A subject line (the default) may be ceded. A retained line stays with the "
        "insurer. A reinsurer line is part of the reinsurer's own book.",
        "party": "The company that holds the line, where there are several.",
        "note": "Free text.",
    },
    "Its loss": {
        "distribution": "The name of a distribution. Each parameter has a column of its own.",
        "frequency": "The mean number of claims in a year. The distribution is then that of one "
        "claim, and not of the year's total.",
        "frequency_variance": "The variance of that number. It makes the count negative binomial, "
        "and not Poisson.",
        "threshold": "Only losses above this size occur.",
        "shift": "An amount that is added to each loss, after the threshold.",
        "cap": "The largest loss, after the shift. A larger one counts as this much.",
    },
    "Premium and factors": {
        "premium": "The gross premium. If a class of business has several rows, any one of them "
        "may hold it.",
        "expenses": "The expenses, as an amount.",
        "expense_ratio": "The expenses, as a part of this row's premium.",
        "loss_factor": "Multiplies each loss, for trend, currency, units or a stress. It applies "
        "last, so it moves a cap too.",
        "frequency_factor": "Multiplies the rate of claims or events.",
    },
    "For treaty terms": {
        "sum_insured": "The size of each of its risks, for a surplus. A profile has its own.",
        "payment_pattern": "The part of a claim that is paid in each year, such as 20%; 50%; 30%, "
        "for an index clause.",
        "inflation": "The yearly rise of that index. Give one rate, or one for each year.",
    },
    "Parameter risk": {
        "frequency_uncertainty": "The standard deviation of a factor, of mean 1, on each year's "
        "rate of claims or events.",
        "size_uncertainty": "The same for a factor on all of a year's losses. It is high in the "
        "same years for all lines.",
        **{f"{name}_error": f"The standard error of the parameter {name}." for name in PARAMETERS},
        "parameter_correlation": "The correlation between two parameters that have errors.",
    },
    "Losses from data": {
        "file": "The line's own data file. The default is the Data table.",
        "column": "The column of its losses. The default is the one with the line's name.",
        "select": "The rows to take, as in Peril = Wind; Year >= 2015.",
        "columns": "What the data's columns mean, as in year = Sim; loss = Gross.",
        "years": "The number of years that the data covers, counting those with no loss.",
        "data_kind": "What each row of the data is: scenarios, claims or events.",
    },
}

TREATY_GROUPS: Groups = {
    "The treaty": {
        "treaty": "Its name. The default is Treaty 1, Treaty 2 and so on.",
        "type": "The kind of treaty. An excess treaty applies to each claim or event, and a stop "
        "loss to the year's total.",
        "line": "The lines that it covers, such as Fire; Motor. The default is every subject line. "
        "Put a name that has a comma, a semicolon or a plus sign in quotes.",
        "share": "The part that is ceded, or placed. A quota share needs it. For a layer the "
        "default is 100%.",
        "inuring": "The order in which treaties apply. A treaty sees the loss net of those with a "
        "lower number. The default is 1.",
        "alternative": "The programmes that it is part of, such as Expiring; Full cover. If this "
        "is blank, it is part of them all.",
        "reinsurer": "The party that takes it, where there are several.",
        "note": "Free text.",
    },
    "The layer": {
        "layer": "The layer as a slip has it, such as 95% of 20m xs 10m.",
        "attachment": "The loss at which the layer starts to pay.",
        "limit": "The most that the layer pays for one loss. If this is blank, there is no limit.",
        "exhaustion": "The top of the layer, in place of a limit.",
        "aggregate_deductible": "The amount taken off the year's sum of losses to the layer.",
        "aggregate_limit": "The most that is paid in a year, after that deductible. The default "
        "follows from the reinstatements.",
        "reinstatements": "With n of them, the year's cover is n + 1 limits. You may write 1@100% "
        "or 2 free. If this is blank, they are unlimited and free.",
        "reinstatement_rates": "The price of a reinstatement, as a part of the deposit. Give one "
        "for all, or one for each, such as 100%; 50%. The default is free.",
    },
    "The price": {
        "premium": "The deposit, as an amount for the share that is ceded.",
        "rate_on_line": "The deposit is this rate times the share times the limit.",
        "rate": "The deposit is this rate times the share times the gross premium of the lines "
        "covered.",
        "loading": "The deposit is the fair deposit plus this part of it. Use it where you have no "
        "quote.",
        "commission": "The part of the premium that the reinsurer hands back.",
        "brokerage": "The broker's part of the premium, including reinstatement premium.",
    },
    "A surplus": {
        "retention": "The most that is kept of each risk, which is one line.",
        "surplus_lines": "The most that is ceded of each risk, in lines. It may be unlimited.",
    },
    "Terms on each loss": {
        "franchise": "The layer sees only losses above this amount, and those in full.",
        "risk_limit": "The most that is paid for one line's part of a claim or event.",
        "event_limit": "The most that is paid for one claim or event, over all the lines.",
        "index_clause": "The layer's amounts rise with each line's inflation. It is full, "
        "franchise or severe.",
        "index_margin": "The rise in the index at which a franchise or severe clause starts.",
    },
    "Terms on the year's loss": {
        "corridor_start": "The loss ratio from which the cedant takes the loss back.",
        "corridor_end": "The loss ratio at which that stops.",
        "corridor_share": "The cedant's part of the corridor. The default is 100%.",
        "loss_ratio_cap": "The highest loss ratio that the reinsurer pays.",
        "stated_as": "Whether the attachment and limit are amounts (the default) or loss ratios. "
        "A layer such as 30% xs 75% is in loss ratios.",
    },
    "Premium and commission that vary": {
        "reinstatement_basis": "Reinstatement premium is pro rata to amount (the default), or to "
        "time as well.",
        "swing_loading": "The year's premium is this times its loss. For 100/80, enter 1.25.",
        "swing_minimum": "The least that this premium can be, as an amount.",
        "swing_maximum": "The most that it can be.",
        "sliding_commission": "Points of commission at a loss ratio, such as 40% at 35%; 25% at "
        "55%; 20% at 65%.",
        "profit_commission": "The cedant's part of each year's profit.",
        "expense_allowance": "The part of the premium that comes off that profit for the "
        "reinsurer's expenses.",
        "no_claims_bonus": "The part of the deposit that returns in a year with no recovery.",
    },
}

_MEASURE = ("measure", "level", "sd_multiple", "wang_shift", "hazard_power")

SETTING_GROUPS: dict[str, tuple[str, ...]] = {
    "The study and its amounts": ("study", "currency", "unit"),
    "The risk measure": (*_MEASURE, *(f"reinsurer_{name}" for name in _MEASURE)),
    "Simulation": ("scenarios", "seed", "sampling", "precision", "precision_of"),
    "Dependence": ("copula", "correlation_kind", "degrees_of_freedom", "theta", "repair"),
    "Reading data": (
        *("data", "years", "data_kind", "columns", "select", "repeated_events"),
        *("sample_type", "samples", "date_order", "totals_rows", "decimal", "encoding"),
    ),
}
"""The settings that any model takes. Each one's meaning is in `MODEL_SETTINGS`."""
