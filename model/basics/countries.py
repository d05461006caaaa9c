"""The one table of countries: their codes and names as publishers write them, and their currencies.

A country is known here by Eurostat's two letters, which are ISO's but for Greece and the United Kingdom.
"""

import re
from functools import cache
from typing import NamedTuple

EURO = "EUR"
FIRST_YEAR_OF_EURO = 1999
_ISO_CODES = {"EL": "GR", "UK": "GB"}
# What ISO 3166 does not have: AMECO's and the IMF's codes, and Eurostat's and the IMF's names, in lower case.
_ALIASES = {
    "gr": "EL", "gb": "UK", "rom": "RO", "uvk": "XK", "kos": "XK", "xkx": "XK", "kosovo": "XK", "wbg": "PS",
    "great britain": "UK", "turkey": "TR", "turkiye": "TR", "korea": "KR", "russia": "RU", "macedonia": "MK",
    "fyr macedonia": "MK", "former yugoslav republic of macedonia": "MK", "hong kong sar": "HK", "macao sar": "MO",
    "taiwan province of china": "TW", "west bank and gaza": "PS", "lao p.d.r.": "LA", "cape verde": "CV",
    "democratic republic of the congo": "CD", "congo, democratic republic of the": "CD", "republic of congo": "CG",
    "micronesia": "FM", "swaziland": "SZ", "são tomé and príncipe": "ST",
}  # fmt: skip


class Changeover(NamedTuple):
    """A country's move to the euro."""

    year: int
    former_currency: str
    fixed_rate: float  # units of the former currency to the euro
    pegged_from: int = 0  # a currency board held that rate already

    @property
    def at_fixed_rate_from(self) -> int:
        return self.pegged_from or self.year


# The rates are those of Council Regulation (EC) No 2866/98, as amended.
EURO_AREA = {
    "AT": Changeover(1999, "ATS", 13.7603),
    "BE": Changeover(1999, "BEF", 40.3399),
    "BG": Changeover(2026, "BGN", 1.95583, pegged_from=1999),
    "CY": Changeover(2008, "CYP", 0.585274),
    "DE": Changeover(1999, "DEM", 1.95583),
    "EE": Changeover(2011, "EEK", 15.6466, pegged_from=1999),
    "EL": Changeover(2001, "GRD", 340.75),
    "ES": Changeover(1999, "ESP", 166.386),
    "FI": Changeover(1999, "FIM", 5.94573),
    "FR": Changeover(1999, "FRF", 6.55957),
    "HR": Changeover(2023, "HRK", 7.5345),
    "IE": Changeover(1999, "IEP", 0.787564),
    "IT": Changeover(1999, "ITL", 1936.27),
    "LT": Changeover(2015, "LTL", 3.4528, pegged_from=2002),
    "LU": Changeover(1999, "LUF", 40.3399),
    "LV": Changeover(2014, "LVL", 0.702804),
    "MT": Changeover(2008, "MTL", 0.4293),
    "NL": Changeover(1999, "NLG", 2.20371),
    "PT": Changeover(1999, "PTE", 200.482),
    "SI": Changeover(2007, "SIT", 239.64),
    "SK": Changeover(2009, "SKK", 30.126),
}
_BORROWED_CURRENCIES = {
    EURO: ("AD", "MC", "ME", "SM", "VA", "XK"),
    "USD": ("EC", "FM", "MH", "PA", "PR", "PW", "SV", "TL"),
    "CHF": ("LI",),
}


@cache
def country_code(name: str) -> str:
    """The two letters for a country's code or English name. What names no country comes back as it is."""
    plain = " ".join(re.sub(r"\(.*\)|\*", "", name).split())  # Germany (until 1990 ...), Kosovo*
    spellings = (plain, plain.removeprefix("The "), plain.partition(",")[0])  # Netherlands, The
    code = next(filter(None, map(_two_letters, spellings)), name)
    return _ALIASES.get(code.lower(), code)


def _two_letters(name: str) -> str:
    if len(name) <= 2 or name.lower() in _ALIASES:
        return name.upper()
    import pycountry

    try:
        return str(pycountry.countries.lookup(name).alpha_2)
    except LookupError:
        return ""


def is_own_currency(currency: str, country: str) -> bool:
    """Whether the country has had it. ISO 4217 begins a currency with its country's code, and a union's with X."""
    has_euro = currency == EURO and country in EURO_AREA
    is_borrowed = country in _BORROWED_CURRENCIES.get(currency, ())
    return has_euro or is_borrowed or currency.startswith((_ISO_CODES.get(country, country), "X"))
