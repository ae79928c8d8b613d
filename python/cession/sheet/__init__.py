"""The worksheet functions. Each is also a plain function that takes ranges as lists of rows."""

from cession.sheet.capital import *
from cession.sheet.classical import *
from cession.sheet.declare import FUNCTIONS as FUNCTIONS
from cession.sheet.fitting import *
from cession.sheet.formulas import *
from cession.sheet.inspection import *
from cession.sheet.pricing import *
from cession.sheet.programme import *
from cession.sheet.rating import *
from cession.sheet.renewal import *
from cession.sheet.retentions import *
