"""What a column's name suggests. Its values must then bear that out."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from cession.tables.cells import narrowed
from cession.tables.meaning.headers import ROLES, forms, without_unit


class Rank(IntEnum):
    """How good a column's claim to a role is. The lowest wins."""

    STATED = 0
    USUAL = 1
    """One of the usual names."""
    CLEAR = 2
    """Words that say it, such as Date of occurrence."""
    LIKELY = 3
    """Words that may mean it, such as Underwriting year."""
    VALUES = 4
    """An unknown name, over values that look the part."""
    REMOTE = 5
    """Something like it, such as the date of a claim's report."""


@dataclass(frozen=True)
class Clue:
    """A role that a column may have."""

    role: str
    rank: Rank


# Each word, then its abbreviations and translations, without accents.
_SYNONYMS = """
year years yr jahr annee exercice ano anno anio ejercicio rok jaar ar aar vuosi yil 年 年度 год
date dates dt datum fecha dato datetime timestamp 日付 日期 дата
month mth mo monat mois mes mese maand
day days tag jour dia giorno dag doy
accident acc occurrence occ occur occurred incident unfall anfall survenance ocurrencia
accident accadimento avvenimento ocorrencia
underwriting uw policy pol treaty contract inception account zeichnungs souscription fiscal
report reported notified notification advised closed close settled settlement open opened melde
report aviso denuncia
payment transaction created updated extract booking booked entry declaration expiry expiration end
birth dob built build construction manufacture vehicle car age since founded
valuation evaluation eval asof asat development dev lag snapshot
simulation sim sims simulated trial iteration iter realization realisation replicate replication rlz
period prd
run scenario scen sample path draw szenario seed
id no nr num number index idx key code ref reference identifier nummer numero name
event events evt ev ereignis evenement evento
cat catastrophe storm pcs
claim claims clm sinistre sinistres siniestro sinistro szkoda skade skada
loss losses schaden schade perte perdida damage damages severity 損失 损失 убыток
amount amt betrag hohe montant importe importo valor bedrag kwota belopp cost costs cout size 金額
amount coste costo custo
value val
incurred inc ultimate ult aufwand charge
total tot gesamt
gross brutto brut bruto
net netto
ceded retained recovery recoveries recovered
paid zahlung zahlungen paye pagado pagos pagato pago betaald paiements reglements
reserve reserves outstanding os oslr ruckstellung provision provisions reserva reservas riserva
reserve openstaand rbns
expense expenses alae fee fees ibnr salvage
premium prem pramie prime prima gwp gep nwp gnpi epi written earned premiums
ratio pct percent factor share lr
count counts cnt anzahl nombre nb n
rate rates taux tasa lambda
frequency freq haufigkeit frequence frecuencia
probability probabilities prob proba likelihood wahrscheinlichkeit probabilite probabilidad
annual annualised annualized yearly poisson arrival per of the in at a de du la
exceedance exceedence ep oep aep cumulative cum cdf percentile confidence running
return rp
weight weights wt wgt gewicht poids peso
mean expected average avg
sd std stdev stddev sdev sigma deviation standard spread uncertainty volatility ecart abweichung
sd streuung standardabweichung desviacion
cv cov vk
variance
independent indep ind i
correlated corr c
exposure exp expo exposed tiv tsi versicherungssumme
max maximum
limit limits lim limite cap plafond deckungssumme haftungslimit massimale
deductible ded deduct excess retention attachment sir franchise selbstbehalt
currency ccy curr cur wahrung devise moneda valuta
exchange fx conversion converted
unit units scale einheit
line lob class cob business segment branch branche sparte ramo portfolio product
region state country county zone cresta territory area province location loc site peril cause
coverage cover subperil hazard land
perspective persp view basis measure metric statistic stat version vendor model analysis
type kind typ
sequence seq order time
original orig local
start begin beginning beginn debut inicio
"""
_GROUPS = [line.split() for line in _SYNONYMS.strip().splitlines()]
_WORDS = {word: group[0] for group in _GROUPS for word in group}
_SHORT = {
    "ay": "accident year",
    "uy": "underwriting year",
    "uwy": "underwriting year",
    "py": "underwriting year",
    "fy": "underwriting year",
    "yoa": "underwriting year",
    "cy": "year",
    "dol": "loss date",
    "origin": "accident year",
    "data": "date",
    **dict.fromkeys(("sdi", "stdi", "sdevi", "stdevi"), "independent sd"),
    **dict.fromkeys(("sdc", "stdc", "sdevc", "stdevc"), "correlated sd"),
}
_ENDINGS = ("year", "jahr", "jaar", "datum", "betrag", "loss", "rate")
_PIECE = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_A-Za-z]+")
_AN_AMOUNT = re.compile(
    r"(?i)(event|evt|ereignis|year|yr)[\W_]*(total[\W_]*)?(loss(es)?|damage|schaden)\W*$"
)
_USUAL = {name: role for role, names in ROLES.items() for name in names}
_FILLERS = {"id", "annual", "value"}
OF_A_LOSS = frozenset(("loss", "claim", "incurred", "paid", "payment"))
"""Words that say a column is about losses, as Amount, Gross and Total do not."""
OTHER = "other"
"""The role of a column that is known to be something else, whatever its values look like."""


@lru_cache(maxsize=4096)
def words(header: str) -> frozenset[str]:
    """The words of a header, each as the first of its synonyms."""
    plain = unicodedata.normalize("NFKD", narrowed(header[:100]))
    plain = "".join(each for each in plain if not "\u0300" <= each <= "\u036f")
    plain = re.sub(r"(?i)\b(u/w|as[ _](of|at)|o/s)\b", lambda m: re.sub(r"\W|_", "", m[0]), plain)
    plain = re.sub(r"(?i)to[ _-]?date", " ", plain)
    plain = re.sub(r"(?i)(?<![a-z])(number|no\.?|#)[ _]of(?![a-z])", " count ", plain)
    plain = re.sub(r"(?i)^(num(ber)?|no|nr|#)[ _.]*(?=(events|claims|losses)$)", "count ", plain)
    plain = re.sub(r"(?i)^val(?=[ _]?(y(ea)?r|mo|d(a)?t))", "valuation ", plain)
    plain = re.sub(r"(?i)^(1|one)[ _-]in([ _-][nx])?([ _-]years?)?$", "return period", plain)
    plain = re.sub(r"((?<![A-Za-z])s|S)(?i:t(andar)?d?[ _.]*dev(iation)?)", " sd ", plain)
    found: list[str] = []
    for piece in _PIECE.findall(plain):
        piece = unicodedata.normalize("NFC", piece.casefold())
        parts = _SHORT[piece].split() if piece in _SHORT else _split(piece)
        ending = [each for each in _ENDINGS if piece.endswith(each)]
        found += parts or [piece, *ending]
    return frozenset(_WORDS.get(word, word) for word in found)


def _split(text: str, first: bool = True) -> list[str]:
    """Words that are run together, as in EVENTRATE or Schadenjahr. Empty if any is unknown."""
    if text in _WORDS:
        return [text] if first or len(text) > 1 else []
    for cut in range(min(len(text) - 1, 20), 1, -1):
        if text[:cut] in _WORDS and (rest := _split(text[cut:], False)):
            return [text[:cut], *rest]
    return []


def qualifiers(header: str) -> frozenset[str]:
    """The words that say whose loss a column describes: Gross, in Gross loss SD."""
    general = {"loss", "amount", "mean", "sd", "cv", "variance", "exposure", "max", "event"}
    spread = {"independent", "correlated", "perspective", "total"}
    return words(without_unit(header)) - general - spread - _FILLERS


@lru_cache(maxsize=4096)
def clues(header: str) -> tuple[Clue, ...]:
    """The roles that a name suggests, the likeliest first."""
    usual = [Clue(_USUAL[form], Rank.USUAL) for form in forms(header) if form in _USUAL][:1]
    found = words(without_unit(header))
    guesses = [_when(found), _chance(found), _spread(found), _label(found), _money(found)]
    # An event loss is an amount, and a loss event is not.
    if _AN_AMOUNT.search(without_unit(header)):
        calendar = Clue("year", Rank.LIKELY) if "year" in found else None
        guesses = [calendar, _chance(found), _spread(found), _money(found - {"year"})]
    return (*usual, *(each for each in guesses if each))


def _when(found: frozenset[str]) -> Clue | None:
    rest = found - _FILLERS
    if "return" in found and rest <= {"return", "period", "year", "event"}:
        return Clue("return_period", Rank.CLEAR)
    if found & {"rate", "frequency", "probability", "weight", "count", "amount", "premium"}:
        return None
    if "valuation" in found:
        return Clue("view", Rank.CLEAR) if not found & {"loss", "incurred", "factor"} else None
    if "simulation" in found and rest <= {"simulation", "year", "period", "run", "mc"}:
        return Clue("simulation", Rank.CLEAR)
    if rest in ({"period"}, {"period", "loss"}, {"period", "event"}, {"period", "perspective"}):
        return Clue("simulation", Rank.CLEAR)
    if rest in ({"run"}, {"run", "year"}):
        return Clue("simulation", Rank.LIKELY)
    role = "date" if "date" in found else "year" if "year" in found else None
    if role is None:
        within = rest - {"accident", "loss", "event", "start"}
        if len(within) == 1 and within <= {"month", "day", "sequence"}:
            return Clue(next(iter(within)), Rank.CLEAR)
        return None
    if "day" in found and role == "year":
        return Clue("day", Rank.CLEAR)
    if found & {"birth", "run", "perspective"}:
        return Clue(OTHER, Rank.CLEAR)
    if found & {"report", "payment", "paid"} or (role == "date" and "underwriting" in found):
        return Clue(role, Rank.REMOTE)
    if found & {"accident", "loss", "event", "claim", "cat"} or rest == {role}:
        return Clue(role, Rank.CLEAR)
    return Clue(role, Rank.LIKELY if found & {"underwriting", "calendar"} else Rank.VALUES)


def _chance(found: frozenset[str]) -> Clue | None:
    rest = found - _FILLERS - {"event", "accident", "year", "mean", "cat", "run", "simulation"}
    if "exceedance" in found and not found & {"loss", "amount", "paid", "incurred"}:
        return Clue("exceedance", Rank.CLEAR)
    if rest - {"period", "probability"} == {"weight"}:
        return Clue("weight", Rank.CLEAR)
    if "probability" in found or found == {"chance"}:
        return Clue("probability", Rank.REMOTE if rest - {"probability", "chance"} else Rank.CLEAR)
    if found & {"rate", "frequency"}:
        if found & {"exchange", "currency", "premium", "line", "ratio", "interest", "inflation"}:
            return Clue(OTHER, Rank.CLEAR)
        return Clue("rate", Rank.CLEAR if rest <= {"rate", "frequency"} else Rank.VALUES)
    return None


def _spread(found: frozenset[str]) -> Clue | None:
    if "sd" in found:
        part = "independent_" * ("independent" in found) or "correlated_" * ("correlated" in found)
        return Clue(f"{part}sd", Rank.CLEAR)
    for role in ("cv", "variance", "exposure"):
        if role in found:
            return Clue(role, Rank.CLEAR)
    if ("max" in found and "loss" in found) or {"insured", "value"} <= found:
        return Clue("exposure", Rank.CLEAR)
    covered = found & {"insured", "insurance", "assured", "coverage"} and not found & OF_A_LOSS
    likely = (covered and found & {"sum", "amount", "total", "value"}) or found == {"max"}
    return Clue("exposure", Rank.LIKELY) if likely else None


def _label(found: frozenset[str]) -> Clue | None:
    rest = found - {"id"}
    if rest - {"loss", "cat", "accident", "source"} == {"event"} or found == {"accident", "id"}:
        return Clue("event", Rank.CLEAR)
    if rest == {"cat"}:
        return Clue("catastrophe", Rank.CLEAR)
    if rest == {"claim"} or found == {"loss", "id"}:
        return Clue("claim", Rank.CLEAR)
    if "currency" in found and not found & {"amount", "incurred", "paid", "gross"}:
        return Clue("currency", Rank.CLEAR)
    if rest == {"unit"}:
        return Clue("unit", Rank.CLEAR)
    if rest - {"annual"} == {"line"}:
        return Clue("line", Rank.CLEAR)
    if rest and rest - {"type", "event", "loss"} in ({"region"}, {"coverage"}):
        return Clue("part", Rank.CLEAR)
    views = {"perspective", "type"}
    if found & views and rest <= {*views, "loss", "run", "financial", "amount"}:
        return Clue("view", Rank.CLEAR)
    return None


def _money(found: frozenset[str]) -> Clue | None:
    if found & {"ratio", "count", "premium", "exchange", "rate", "birth", "industry", "chance"}:
        return Clue(OTHER, Rank.CLEAR)
    for role in ("limit", "deductible"):
        if role in found and not found & {"loss", "net", "incurred"}:
            return Clue(role, Rank.CLEAR)
    if found & {"id", "year", "date", "sd", "max", "day", "month", "sequence"}:
        return None
    if found & {"reserve", "expense", "net", "ceded"}:
        return Clue("loss", Rank.REMOTE)
    if "paid" in found or "payment" in found:
        return Clue("loss", Rank.VALUES)
    if found & {"incurred", "gross"} or ("total" in found and found & {"loss", "amount", "claim"}):
        return Clue("loss", Rank.CLEAR)
    if found & {"loss", "amount", "claim"}:
        return Clue("loss", Rank.LIKELY)
    return Clue("loss", Rank.VALUES) if found & {"value", "total", "mean"} else None
