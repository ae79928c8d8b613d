"""The settings that say how data tables are read."""

from cession.tables.meaning.statement import KINDS
from cession.tables.settings import Setting

READING_SETTINGS = (
    Setting("data_kind", "word", "What each row of the data is, if not what it looks like.", KINDS),
    Setting("columns", "text", "What the data's columns mean, as in year = Sim; loss = Gross."),
    Setting("select", "text", "The rows of the data to take, as in Peril = Wind; Year >= 2015."),
    Setting(
        "date_order",
        "word",
        "How a date such as 01/02/2024 is written, where the others do not show it.",
        ("day first", "month first"),
    ),
    Setting(
        "totals_rows",
        "word",
        "What to do with a row of data that is the sum of others, if it is in doubt.",
        ("keep", "drop"),
    ),
)
