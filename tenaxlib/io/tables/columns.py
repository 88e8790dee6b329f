"""Decide from their headers which columns hold the time, the rain and the temperature."""

import re

from tenaxlib.errors import InputError
from tenaxlib.errors.text import option
from tenaxlib.io.options import DEW_POINT, RAIN, ROLES, TEMPERATURE, Options
from tenaxlib.io.tables.table import NotARecord, Table
from tenaxlib.record.units import periods, plain


def _set(words: str) -> set[str]:
    return set(words.split())


_TIME = _set(
    "time date datetime timestamp stamp datum zeit uhrzeit zeitstempel zeitpunkt tijd fecha data "
    "heure hora ora horodatage yyyymmdd clock"
)
_PARTS = {
    "year": _set("year yr yyyy jahr annee anno ano jaar"),
    "month": _set("month mon mo monat mois mese mes maand"),
    "day": _set("day dy dd tag jour giorno dia dag"),
    "hour": _set("hour hr hh hhmm stunde uur heure hora ora"),
    "minute": _set("minute min mi minuto minuut"),
    "second": _set("second sec ss sekunde"),
}
_WORDS = {
    DEW_POINT: _set(
        "dew dewpoint td tdew taupunkt rosee rugiada rocio dauwpunt dwpf "
        "dwpc dewpt dewp dwpt d2m orvalho"
    ),
    RAIN: _set(
        "rain rainfall prec precip precipitation precipitations prcp ppt pr rr niederschlag "
        "niederschlagshohe niederschlagshoehe regen neerslag pluie pioggia precipitazione "
        "precipitazioni lluvia precipitacion chuva precipitacao "
        "tips rainin rr1 rr3 rr6 rr12 rr24"
    ),
    TEMPERATURE: _set(
        "temperature temp tas tair airtemp t2m tmean tavg tmpf tempf tempc temperatur "
        "lufttemperatur temperatura temperatuur "
        "tmpc airt airtc airtf drybulb"
    ),
}
_LETTERS = {"t": TEMPERATURE, "ta": TEMPERATURE}  # too short to trust inside a longer header
_NOT_A_READING = _set(
    "source flag quality qualitat qc code duration dauer min max minimum maximum soil water ground "
    "surface indoor apparent wet bulb type indicator probability unit units"
)
OTHER_QUANTITIES = _NOT_A_READING | _set(
    "wind snow sun sunshine radiation humidity pressure level flow discharge evaporation"
)
SHOWERS = _set("showers shower convective schauer averses rovesci chubascos buien")
# Of several columns for one role, those that are not the plain reading out of doors.
_LESSER = r"\b(hi|high|low|inside|rate|intensity)\b|^in\b"
_STATION = r"(stations?|stn|site|gauge)( ?(id|name|no|nr|number|code|abbr))?"


def words(header: str) -> frozenset[str]:
    text = plain(header)
    return frozenset(re.findall(r"[a-z0-9]+", text) + re.findall(r"[a-z]{3,}", header.lower()))


def _bare(header: str) -> str:
    """The header without the unit in brackets after it."""
    return re.sub(r"\s*[(\[].*", "", plain(header))


def role(header: str) -> str | None:
    """What a header says that its column holds."""
    found = words(header)
    is_period = re.search(r"(\d|/) ?min", plain(header))  # '10 min' is no minimum
    excused = {"min": is_period, "bulb": "dry" in found, "surface": "air" in found}
    if any(not excused.get(word) for word in found & _NOT_A_READING):
        return None
    is_air = "air" in found and found & {"t", "tc", "tf"}
    is_dry_bulb = {"dry", "bulb"} <= found and not found & _WORDS[DEW_POINT]
    if is_air or is_dry_bulb:
        return TEMPERATURE
    named = next((role for role, known in _WORDS.items() if found & known), None)
    letters = re.sub(r"([\W_]+((deg ?)?[cfk]|mds|avg|mean|\d+))+$", "", _bare(header))
    return named or _LETTERS.get(letters)


def part(header: str) -> str | None:
    """The part of a stamp, from 'year' to 'second', that a header names."""
    return next((name for name, known in _PARTS.items() if _bare(header) in known), None)


def is_time(header: str) -> bool:
    found = words(header)
    return bool(found & _TIME) and not found & {"zone", "quality", "flag"} and not role(header)


def is_known(header: str, options: Options) -> bool:
    """Whether the user has named this header, or its meaning is plain."""
    time_columns = (options.time_column or "").split(",")
    named = filter(None, [*time_columns, options.station_column, *options.columns.values()])
    return header in named or is_time(header) or bool(role(header) or part(header))


def station(table: Table, options: Options) -> str | None:
    if options.station_column:
        return named(table, options.station_column)
    return next((h for h in table.headers if re.fullmatch(_STATION, plain(h))), None)


def named(table: Table, name: str) -> str | None:
    """The header that the user means by `name`, who may leave out the unit after it."""
    alike = [h for h in table.headers if _bare(h) == plain(name)]
    return table.find(name) or (alike[0] if len(alike) == 1 else None)


def if_garbled(names: list[str]) -> str:
    """Advice to add where names with other letters than English ones are not found."""
    advice = f" If the headers are in another alphabet, name their {option('encoding')}."
    return "" if "".join(names).isascii() else advice


def unrecognised(headers: list[str], advice: str = "") -> NotARecord:
    """The error for a table in which no column is known."""
    return NotARecord(
        f"None of the columns {headers} is recognised as rain or temperature. Name them with "
        f"{option('rain_column')} and {option('temperature_column')}.{advice}{if_garbled(headers)}"
    )


def _is_lesser(header: str, step: int | None) -> bool:
    is_for_another_step = bool(step and periods(header)) and step not in periods(header)
    return is_for_another_step or bool(words(header) & SHOWERS or re.search(_LESSER, plain(header)))


def values(
    table: Table, others: list[str], options: Options, step: int | None = None
) -> dict[str, str]:
    """Map each role to its header, where `others` has one. `step` is the rows' spacing."""
    given = {kind: named(table, name) for kind, name in options.columns.items()}
    chosen = {}
    for kind in ROLES:
        matches = [h for h in others if role(h) == kind and h not in given.values()]
        if kind in given:
            matches = [h for h in others if h == given[kind]][:1]
        likely = [h for h in matches if not _is_lesser(h, step)]
        matches = likely if len(likely) == 1 else matches
        if len(matches) > 1:
            raise InputError(
                f"The columns {matches} could each be the {kind}. Name one with "
                f"{option(kind + ' column')}, after renaming it if they are headed alike."
            )
        if matches:
            chosen[kind] = matches[0]
    return chosen
