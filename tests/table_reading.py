"""Short ways to read tables in the tests, and to compare what was read."""

import dataclasses
from io import StringIO

import numpy as np
import pandas as pd

from cession.tables import MODEL_SETTINGS, Inputs, Settings, load, read_model, read_treaties


def model_of(lines, correlation=None, data=None, **settings):
    return read_model(Inputs(lines, correlation, data=data), Settings(settings, MODEL_SETTINGS))


def data_model(data, *lines, **settings):
    """A model whose lines, given as names or as parts of rows, all come from data."""
    rows = [{"line": each} if isinstance(each, str) else each for each in lines or ["Cat"]]
    return model_of([{"distribution": "data", **row} for row in rows], data=data, **settings)


def loss_of(data, line="Cat", **settings):
    return data_model(data, line, **settings).lines[0].loss


def table(text):
    """A frame from CSV whose rows are separated by bars."""
    return pd.read_csv(StringIO(text.replace("|", "\n")))


def plain(value):
    """Model objects as lists and dicts, which can be compared."""
    if dataclasses.is_dataclass(value):
        fields = {each.name: plain(getattr(value, each.name)) for each in dataclasses.fields(value)}
        return {"type": type(value).__name__, **fields}
    if isinstance(value, np.ndarray):
        return value.tolist()
    return [plain(each) for each in value] if isinstance(value, list | tuple) else value


def described(inputs):
    """All that some tables, or a file of them, say."""
    inputs = inputs if isinstance(inputs, Inputs) else load(inputs)
    model = read_model(inputs, Settings(inputs.settings, MODEL_SETTINGS))
    return plain([model, read_treaties(inputs.treaties)])


def written(folder, content, name="data.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path
