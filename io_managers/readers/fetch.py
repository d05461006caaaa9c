"""Downloading a year's accounts, and the series, from Eurostat's dissemination service."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import sleep
from typing import Literal, NamedTuple

import httpx

from modis.io_managers.readers.recognise import read_documents
from modis.io_managers.text import limits
from modis.model.basics.errors import InputError, ServiceError

Query = Mapping[str, str | list[str]]
SERVICE = "https://ec.europa.eu/eurostat/api/dissemination/"
TIMEOUT = 60.0  # seconds without an answer
ATTEMPTS, FIRST_PAUSE = 5, 1.0  # the pause doubles each time
# Seconds between requests for an answer that is being prepared. The service gives no notice when it is ready.
WAITS = (5.0, 10.0, 15.0, *[30.0] * 19)
LONGEST_PAUSE = 120.0  # that a Retry-After is followed for
YEARS_BACK = 10
_PASSING = (408, 413, 429, 500, 502, 503, 504)
_MONEY = {"unit": "MIO_NAC"}
NEEDED = {"naio_10_cp15": _MONEY, "naio_10_cp16": _MONEY}
IMPORTS = "naio_10_cp1610"
OPTIONAL = {
    IMPORTS: _MONEY,
    "naio_10_cp1620": _MONEY,
    "naio_10_cp1630": _MONEY,
    "nasa_10_nf_tr": {"unit": "CP_MNAC"},
    "nama_10_a64_e": {"unit": "THS_PER", "na_item": "EMP_DC"},
    "env_ac_ainah_r2": {"unit": "T"},
}
_FLOWS = {"unit": ["CP_MNAC", "CLV_PCH_PRE"]}
_GOVERNMENT = {"unit": "MIO_NAC", "sector": "S13"}
SERIES: dict[str, Query] = {
    "nama_10_gdp": _FLOWS,
    "nama_10_a10": _FLOWS | {"na_item": ["B1G", "D1"]},
    "nama_10_a64": _FLOWS | {"na_item": ["B1G", "P1", "D1", "P51C"]},
    "nama_10_pe": {"unit": "THS_PER"},
    "gov_10a_main": _GOVERNMENT,
    "gov_10dd_edpt1": _GOVERNMENT,
}
STEPS = len(NEEDED) + len(OPTIONAL) + len(SERIES)


class _Answer(NamedTuple):
    kind: Literal["data", "no data", "preparing", "refused", "failing", "failed"]  # what is failing may pass
    cause: str = ""
    body: bytes = b""
    pause: float = 0.0  # that the service asks for


@dataclass
class Eurostat:
    country: str
    service: str
    say: Callable[[str], None]
    advance: Callable[[str], None]  # called as each data set is begun

    def year(self, year: int) -> dict[str, bytes]:
        """The year's files by name, with the latest earlier import matrix and use table if it has no matrix."""
        files: dict[str, bytes] = {}
        refused = set()
        with httpx.Client(base_url=self.service, timeout=TIMEOUT, follow_redirects=True) as client:
            for dataset, filters in (NEEDED | OPTIONAL).items():
                self.advance(dataset)
                found = self._download(client, dataset, year, filters)
                if found is None:
                    refused.add(dataset)
                elif found:
                    files |= found
                elif dataset in NEEDED:
                    raise InputError(f"Eurostat has no {dataset} for {self.country} in {year}; try an earlier year")
                else:
                    self.say(f"Eurostat has no {dataset} for {self.country} in {year}; the model does without")
            if IMPORTS in refused or _has_import_matrix(files):
                return files
            return files | self._earlier_imports(client, year)

    def series(self) -> dict[str, bytes]:
        """All years. A project can do without them, so a failing service is only a warning."""
        files: dict[str, bytes] = {}
        with httpx.Client(base_url=self.service, timeout=TIMEOUT, follow_redirects=True) as client:
            for dataset, filters in SERIES.items():
                self.advance(dataset)
                answer = self._last_answer(
                    client, dataset, {"format": "JSON", "lang": "EN", "geo": self.country, **filters}
                )
                if answer.kind == "data":
                    files[f"{dataset}_{self.country}.json"] = answer.body
                elif answer.kind == "no data":
                    self.say(f"Eurostat has no {dataset} for {self.country}; the model does without")
                elif answer.kind == "refused":
                    self.say(f"Eurostat refused the request for {dataset} ({answer.cause}); give it to modis add")
                else:
                    cause = answer.cause or "it is still being prepared"
                    self.say(f"warning: could not get {dataset} ({cause}), so no series are kept; try again later")
                    return {}
        return files

    def _earlier_imports(self, client: httpx.Client, year: int) -> dict[str, bytes]:
        for earlier in range(year - 1, year - 1 - YEARS_BACK, -1):
            found = self._download(client, IMPORTS, earlier, _MONEY)
            if found is None:
                return {}
            if _has_import_matrix(found):
                self.say(f"the latest import matrix is that of {earlier}")
                return found | (self._download(client, "naio_10_cp16", earlier, _MONEY) or {})
        self.say(f"Eurostat has no import matrix for {self.country} from {year - YEARS_BACK} on")
        return {}

    def _download(
        self, client: httpx.Client, dataset: str, year: int, filters: dict[str, str]
    ) -> dict[str, bytes] | None:
        """The answer under its file name, or nothing if there is no data. None if an optional data set is refused."""
        query = {"format": "JSON", "lang": "EN", "geo": self.country, "time": str(year), **filters}
        answer = self._last_answer(client, dataset, query)
        if answer.kind in ("data", "no data"):
            return {f"{dataset}_{self.country}_{year}.json": answer.body} if answer.body else {}
        if answer.kind == "refused":
            refusal = f"Eurostat refused the request for {dataset} for {self.country} in {year} ({answer.cause})"
            if dataset in NEEDED:
                raise ServiceError(f"{refusal}. Nothing was written")
            self.say(f"{refusal}. The data may exist: download it, and give it to modis add")
            return None
        if answer.kind == "preparing":
            raise ServiceError(
                f"Eurostat is still preparing {dataset} after {sum(WAITS) / 60:.0f} minutes; "
                "give the command again later. Nothing was written"
            )
        hint = "Is the network up?" if answer.kind == "failing" else "Is that the service's address?"
        raise ServiceError(f"could not get {dataset} from {self.service} ({answer.cause}). {hint} Nothing was written")

    def _last_answer(self, client: httpx.Client, dataset: str, query: Query) -> _Answer:
        """Ask again after a fault that may pass, and while the answer is being prepared."""
        failures = waits = 0
        while True:
            answer = _ask(client, f"statistics/1.0/data/{dataset}", query)
            if answer.kind == "preparing" and waits < len(WAITS):
                if not waits:
                    self.say(f"Eurostat is preparing {dataset}, which can take some minutes")
                sleep(WAITS[waits])
                waits += 1
            elif answer.kind == "failing" and failures + 1 < ATTEMPTS:
                sleep(max(FIRST_PAUSE * 2**failures, min(answer.pause, LONGEST_PAUSE)))
                failures += 1
            else:
                return answer


def _has_import_matrix(files: dict[str, bytes]) -> bool:
    return any(
        "imported" in document.holds
        for name, data in files.items()
        if name.startswith(f"{IMPORTS}_")
        for document in read_documents(name, data)
    )


def _ask(client: httpx.Client, path: str, query: Query) -> _Answer:
    body = bytearray()
    try:
        with client.stream("GET", path, params=query) as response:
            for chunk in response.iter_bytes():
                body += chunk
                limits.within(len(body), limits.FILE_BYTES, f"bytes in the answer for {path}")
    except httpx.HTTPError as error:  # no answer, or a part of one
        return _Answer("failing", f"{type(error).__name__}: {error}")
    pause = response.headers.get("Retry-After", "")
    return _understood(response.status_code, bytes(body))._replace(pause=float(pause) if pause.isdecimal() else 0.0)


def _understood(status: int, body: bytes) -> _Answer:
    """A fault's code and label tell more than the status, which is 200 or 413 for an answer that is being prepared."""
    text = body.decode(errors="replace")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = None
    if status == httpx.codes.OK and isinstance(content, dict) and isinstance(content.get("value"), dict | list):
        values = content["value"].values() if isinstance(content["value"], dict) else content["value"]
        return _Answer("data", body=body) if any(value is not None for value in values) else _Answer("no data")
    code, label = _fault(content, text)
    words = " ".join((label or text).split())[:300]
    cause = f"HTTP status {status}" + f", fault {code}" * bool(code) + f": {words}" * bool(words)
    if "ASYNCHRONOUS_RESPONSE" in label:
        return _Answer("preparing")
    # Fault 100 with status 404 is a data set that is not there at all. A country or a year that it lacks is fault 150.
    is_empty = code == "100" and status != httpx.codes.NOT_FOUND and "ERR_NOT_FOUND" not in label
    if is_empty or re.search(r"not allowed: ((GEO|TIME|TIME_PERIOD)=[\w-]+[,;. ]*)+$", label):
        return _Answer("no data")
    if "EXTRACTION_TOO_BIG" in label or code in ("100", "140", "150") or status == httpx.codes.BAD_REQUEST:
        return _Answer("refused", cause)
    return _Answer("failing" if status in (httpx.codes.OK, *_PASSING) else "failed", cause)


def _fault(content: object, text: str) -> tuple[str, str]:
    """The code and label of an error or a warning. It comes as a JSON object, as a list of them, or as XML."""
    if isinstance(content, dict):
        fault = content.get("error") or content.get("warning")
        fault = fault[0] if isinstance(fault, list) else fault
        return (str(fault.get("id", "")), str(fault.get("label", ""))) if isinstance(fault, dict) else ("", "")
    code, label = (re.search(f"<{tag}>([^<]*)<", text) for tag in ("faultcode", "faultstring"))
    return code[1] if code else "", label[1] if label else ""
