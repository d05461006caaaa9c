"""What a unit says in the words of its source: "Mrd WON", "1,000 million crowns", "£m", "per cent of GDP"."""

import math
import re
from dataclasses import dataclass
from functools import cache

from modis.model.basics.countries import EURO

_SCALES = {
    1e12: r"trillions?|tn",
    1e9: r"billions?|bn|bln|mrd|mld|mia|milliards?|milliarden?|milliarder|miljard(er|en)?",
    1e6: r"millions?|millioner|millionen|millones|miljoner|miljoen|mn|mio|mln|mill|m",
    1e3: r"thousands?|ths|k",
    1e2: r"hundreds?",
    1.0: r"units?",
}
_CURRENCIES = {
    EURO: r"euros?|eur|ecu|€",
    "USD": r"usd|u ?s (dollars?|\$)",
    "GBP": r"gbp|sterling",
    "BRL": r"brl|reais",
    "KRW": r"krw|won",
    "JPY": r"jpy|yen",
    "BGN": r"bgn|leva?",
    "HRK": r"hrk|kunas?",
    "HUF": r"huf|forints?",
    "PLN": r"pln|zlotys?",
    "CHF": r"chf",
    "CZK": r"czk",
    "DKK": r"dkk",
    "ISK": r"isk",
    "NOK": r"nok",
    "RON": r"ron",
    "SEK": r"sek",
}
# Several countries call their currency so.
_FAMILIES = {
    r"dollars?|\$": ("USD", "AUD", "BBD", "BSD", "CAD", "FJD", "HKD", "JMD", "NAD", "NZD", "SGD", "TTD", "TWD"),
    r"pounds?|£": ("GBP", "CYP", "EGP", "IEP", "LBP"),
}
_NO_CURRENCIES = ("NAC", "GDP", "LCU", "XDC", "NCU", "THE", "ESA")
_SHARE = re.compile(r"(%|per ?cent(age)?|pc) ?(of )?gdp")
_GROUPED = r"(?<![0-9])[0-9]{1,3}(?:[,.' \u00a0\u202f][0-9]{3})+(?![0-9])"


@dataclass(frozen=True)
class Unit:
    scale: float | None = None  # None is not stated, or not understood
    currencies: tuple[str, ...] = ()  # those that the words may mean, the usual one first; none is not stated
    is_per_cent: bool = False
    is_share: bool = False


@cache
def unit_of(text: str) -> Unit:
    words = _words(text)
    if re.search(r"%|\bper ?cent|\bpc\b", words):
        return Unit(is_per_cent=True, is_share=bool(_SHARE.search(words)))
    return Unit(_scale(words.split()), _currencies(text, words))


def _words(text: str) -> str:
    """In lower case, with numbers written out and run-together words parted: MNOK, €bn, '000."""
    text = re.sub(_GROUPED, lambda number: re.sub(r"\D", "", number[0]), text)
    text = re.sub(r"10 ?\^ ?([0-9]{1,2})|\b1e\+?([0-9]{1,2})", lambda power: str(10 ** int(power[1] or power[2])), text)
    text = re.sub(r"(?<![0-9])['\u2019]?000s?\b", " 1000", text)
    text = re.sub(r"\b([Mk])(?=[A-Z]{3}\b|kr\b|€)", lambda letter: letter[1] + " ", text.replace("MILL", "mill"))
    text = re.sub(r"([€£$]|[0-9]+)", r" \1 ", text)
    return " ".join(re.sub(r"[(),._/]", " ", text).lower().split())


def _scale(words: list[str]) -> float | None:
    """Scales multiply, as in "thousand million". A year says nothing, and any other number is not understood."""
    factors = {scale for scale, pattern in _SCALES.items() for word in words if re.fullmatch(pattern, word)}
    for number in (word for word in words if word.isdecimal() and not re.fullmatch(r"(19|20)[0-9]{2}", word)):
        if not re.fullmatch(r"10{0,15}", number):
            return None
        factors.add(float(number))
    return math.prod(factors) if factors else None


def _currencies(text: str, words: str) -> tuple[str, ...]:
    def has(pattern: str) -> bool:
        return bool(re.search(rf"(?<!\S)({pattern})(?!\S)", words))

    named = [code for code, pattern in _CURRENCIES.items() if has(pattern)]
    capitals = re.findall(r"\b[Mk]?([A-Z]{3})\b", text.replace("MILL", "mill").replace("_", " "))
    codes = [code for code in capitals if code not in _NO_CURRENCIES and _scale([code.lower()]) is None]
    family = next((members for pattern, members in _FAMILIES.items() if has(pattern)), ())
    return tuple((named + codes)[:1]) or family
