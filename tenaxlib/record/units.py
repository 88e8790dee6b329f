"""Units, as headers, attributes and options spell them."""

import itertools
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tenaxlib.errors import InputError
from tenaxlib.errors.checks import Floats
from tenaxlib.errors.text import option


@dataclass(frozen=True)
class Unit:
    """A value times `factor`, plus `offset`, is in mm or °C. A rate is that much in `per` s."""

    name: str
    factor: float = 1.0
    offset: float = 0.0
    per: int | None = None
    counted: bool = False  # "mm/10min" may be a rate, or a sum over the last ten minutes
    tip: float = 1.0  # the number in "0.2 mm", which `factor` includes
    doubtful: bool = False  # a bare F after a name is Fahrenheit to some, and "filled" to others

    def convert(self, values: Floats, step: int = 1) -> Floats:
        """The values in °C, or in mm for each `step` (seconds)."""
        factor = self.factor * (step / self.per if self.per else 1)
        if (factor, self.offset) == (1, 0):
            return values
        return np.round(values * factor + self.offset, 6)  # 0.6 mm/h must give 0.1 mm exactly


STANDARD = Unit("the standard unit")  # mm in each step, or °C
_FLUX = Unit("kg m-2 s-1", 86400.0, per=86400)  # what climate models write

# The patterns below are for text that has been through `plain`.
_RESOLUTION = r"[\d.,]+ ?(mm|in\w*)\W+resol\w*|resol\w*\W+[\d.,]+ ?(mm|in\w*)"
# The size of a tip in front of its unit, as in "0.2 mm" or "tenths of an inch".
_NUMBER_BEFORE = (
    r"(?<![\d.,])(0?[.,]\d+|1/\d+|2[.,]54|tenths?|zehntel|hundredths?)(?: of)?(?: an?)?[ x*]*$"
)
_WORDS = {"tenth": 0.1, "zehntel": 0.1, "hundredth": 0.01}
_TENTHS = r"tenths?|zehntel|\b0[.,]1(?!\d)|\b1/10(?!\d)"
_DEPTHS = {  # each unit's spellings, and its size in mm
    "mm": (r"mm|millimet[a-z]+|(?:kg|l)[ /.*]*m[ ^*]*-?2", 1.0),
    "cm": (r"cm|centimet[a-z]+", 10.0),
    "in": (r'inch(?:es)?|"|in(?=[ .]*(?:$|[,()\]/]|per\b|hr?\b))', 25.4),
    "m": (r"met(?:re|er)s?|(?<!\d)(?<!\d )m(?= *(?:$|[)\]/]|s ?-1))", 1000.0),
}
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
# The time in a rate, as in "/10 min" or "per hour".
_PER = r"[ /.*]*(?:per )?(\d*) ?(s|sec|second|min|minutes?|h|hr|hours?|d|day)(?![a-z])"
# Words which show that the rain is not in mm, without saying what it is in.
_UNCLEAR = r"\b(rate|intensit[a-z]+|tips?|counts?|hundredths|ft|feet|points|0[.,]01|1/100)\b"
# The time that a sum covers, as in "10 min" or "24-hourly".
_PERIOD = r"(?<![\d.,])(\d+)[ -]?(min(?:ute[sn]?)?|h(?:r|our|eure)?(?:s|ly)?|d|days?)(?![a-z])"
_PERIOD_WORDS = {
    r"half[ -]?hourly": 1800,
    r"hourly|(last|past|previous) hour": 3600,
    r"daily|today": 86400,
}
_SCALES = {  # each scale's spellings, and its factor and offset to °C
    "°C": (r"c|degc|celsius", 1.0, 0.0),
    "°F": (r"f|degf|fahrenheit|tmpf|tempf|tf|airtf|dwpf", 5 / 9, -160 / 9),
    "K": (r"k|degk|kelvins?", 1.0, -273.15),
}


def plain(text: str) -> str:
    """Lower case without accents, and with spaces between the words of snake_case or CamelCase."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])|[_º]", " ", text))
    return re.sub("[\u0300-\u036f]", "", text).replace("\N{MINUS SIGN}", "-").lower().strip()


def stated(text: str, role: str) -> Unit | None:
    """The unit that a header or an attribute states, if it states one."""
    return _rain(text) if role == "rain" else _temperature(plain(text))


def chosen(text: str | None, role: str) -> Unit | None:
    """The unit that an option names."""
    if text is None:
        return None
    unit = stated(text, role)
    if unit:
        return Unit(unit.name, unit.factor, unit.offset, unit.per)
    known = "'C', 'F', 'K', '0.1C'"
    if role == "rain":
        known = "'mm', 'in', 'cm', '0.2mm', 'mm/h', 'in/h'"
    raise InputError(f"{option(role + ' unit')} is {text!r}. Give a unit such as {known}.")


def periods(header: str) -> list[int]:
    """The seconds that a rain header may mean each value to cover, the likeliest first."""
    text = plain(header)
    if re.search(r"/|\b(per|rate|intensit)", text):  # a rate's time is part of its unit
        return []
    found = re.search(_PERIOD, text)
    if found:
        return [int(found[1]) * _SECONDS[found[2][0]]]
    found = re.match(r"rr(1|3|6|12|24)\b", text)
    if found:  # hours in a synoptic report
        return [int(found[1]) * 3600, int(found[1]) * 60]
    for words, length in _PERIOD_WORDS.items():
        if re.search(words, text):
            return [length]
    return []


def _rain(header: str) -> Unit | None:
    """The rain's unit. Raises if the header hints at another unit than mm, but names none."""
    unit = _by_dimensions(header)
    if unit:
        return unit
    text = re.sub(_RESOLUTION, "", plain(header))  # "0.2 mm resolution" is no unit
    in_tenths = bool(re.search(_TENTHS, text)) and "resol" not in text
    is_unclear = bool(re.search(_UNCLEAR, text))
    for name, (pattern, factor) in _DEPTHS.items():
        found = re.search(rf"(?<![a-z])(?:{pattern})(?:{_PER}|(?![a-z]))", text)
        if not found:
            continue
        count, period = found.groups()
        per = int(count or 1) * _SECONDS[period[0]] if period else None
        number = re.search(_NUMBER_BEFORE, text[: found.start()])
        per_unknown = re.match(r" ?/ ?(?!step|timestep|interval|tip)", text[found.end() :])
        if not per and (per_unknown or (is_unclear and not number)):
            is_unclear = True
            break
        tip = 0.1 if in_tenths else 1.0
        if number:
            tip = _value_of(number[1])
        if tip != 1:
            name = f"{tip:g} {name}"
        if period:
            name = f"{name}/{count}{period}"
        return Unit(name, factor * tip, per=per, counted=bool(count), tip=tip)
    if is_unclear or in_tenths:
        raise InputError(
            f"{header!r} suggests that the rain is not in mm for each step, but its unit is not "
            f"clear. State it, for example with {option('rain_unit', 'mm/h')}, or '0.2mm' for a "
            "count of tips."
        )
    return None


def _value_of(number: str) -> float:
    """A number that is written as '0,2', '1/100' or 'tenths'."""
    return _WORDS.get(number.rstrip("s")) or float(Fraction(number.replace(",", ".")))


def _by_dimensions(header: str) -> Unit | None:
    """A unit of the CF conventions, such as 'kg s-1 m-2', alone or in brackets after a name."""
    # Take what is in the brackets. It must start with kg, or have a negative power.
    text = re.sub(r"^[^(\[/]*[^/(\[*. ] *[(\[](.*)[)\]]$", r"\1", header.strip())
    if not re.fullmatch(r"(?=kg|.*[a-z][*^]*-\d)[a-z][a-z\d ./*^()-]{1,30}", text):
        return None
    if text == _FLUX.name:
        return _FLUX
    import pint  # it is slow to load, and few files need it

    # pint wants 'm**-2' for 'm-2'.
    powers = re.sub(r"(?<=[a-z])(?:\^|\*\*)?(-?\d)", r"**\1", text.replace(".", " "))
    if not re.fullmatch(r"([a-z /*()]|(?<=[a-z])\*\*-?\d)*", powers):
        return None
    units = pint.get_application_registry()  # type: ignore[no-untyped-call]
    try:
        quantity = units.Quantity(1.0, powers)
    except Exception:  # pint passes on whatever its parser raises
        return None
    if "[mass]" in quantity.dimensionality:
        quantity = quantity / units.Quantity(1000, "kg/m**3")  # of water
    for target, per in (("mm", None), ("mm/day", 86400)):
        if quantity.is_compatible_with(target):
            return Unit(text, round(quantity.m_as(target), 9), per=per)
    return None


def _temperature(text: str) -> Unit | None:
    in_tenths = bool(re.search(_TENTHS, text))
    # In 'sensor C (°F)', the letter that is marked as a unit counts. So marked ones come first.
    for mark, name in itertools.product((r"(?:°|[(\[]) ?", r"(?<![a-z])"), _SCALES):
        pattern, factor, offset = _SCALES[name]
        if re.search(rf"{mark}(?:{pattern})(?![a-z])", text):
            has_bare_f = bool(re.search(r"(?<!deg)(?<!degrees) f( mds)?( \d+)*$", text))
            doubtful = name == "°F" and has_bare_f
            if in_tenths:
                return Unit(f"0.1 {name}", factor / 10, offset, doubtful=doubtful)
            return Unit(name, factor, offset, doubtful=doubtful)
    return Unit("0.1 °C", 0.1) if in_tenths else None
