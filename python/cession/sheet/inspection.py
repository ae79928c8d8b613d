"""How data is read."""

from typing import Annotated

from cession.sheet.answers import answer, outputs
from cession.sheet.arguments import OutputName
from cession.sheet.declare import Answer, Check, Help, worksheet_function
from cession.studies.inspection import Inspection
from cession.tables import Inputs

__all__ = ["INSPECT_DATA"]

_CHECK = Check(
    {
        "data": [["Sim", "Incurred"], [1, 10], [1, 60], [3, 20], [4, 50]],
        "output": "mean_annual_loss",
        "settings": [["years", 5]],
    },
    28,
    1e-12,
    "The sum of the losses, over five years",
)


@worksheet_function("Fitting", _CHECK, outputs(Inspection, "reading"))
def INSPECT_DATA(
    data: Annotated[object, Help("table", "The data with its header, or the path of a file.")],
    output: OutputName = None,
    settings: Annotated[
        object, Help("table", "Two columns, name and value: years, data_kind, columns, select.")
    ] = None,
    lines: Annotated[
        object, Help("table", "A Lines table, to see how its lines are read. Omit for one line.")
    ] = None,
) -> Answer:
    """How data is read: its kind, the columns used and ignored, its years and its mean loss.

    The output `columns` has a row for each column. Where a run would refuse the data, the outputs
    `summary` and `warnings` say why.
    """
    return answer("inspect", Inputs(lines, settings=settings, data=data), output, "reading")
