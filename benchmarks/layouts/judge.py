"""A seed's file, and how the service reads it."""

from enum import Enum
from typing import NamedTuple

from fastapi.testclient import TestClient

from benchmarks.layouts.books import Book
from benchmarks.layouts.curves import Market
from benchmarks.layouts.dice import Dice
from benchmarks.layouts.history import History
from benchmarks.layouts.page import ListedError, MisreadError, Page, Sample
from benchmarks.layouts.style import Style

_WRITERS = (Market, History, Book)


class Outcome(Enum):
    RIGHT = "Right with no option"
    RIGHT_AFTER_OPTIONS = "Right after options"
    REFUSED = "Refused"
    MISREAD = "Misread"


class Verdict(NamedTuple):
    """`options` are those that were asked for, and `reason` is the last complaint, if any."""

    outcome: Outcome
    options: dict[str, str]
    reason: str


def sample_of(seed: int) -> Sample:
    """Seeds take turns at curves, histories and books."""
    dice = Dice(seed)
    return _WRITERS[seed % len(_WRITERS)](Page(dice, Style.drawn(dice))).sample()


def judge(sample: Sample, client: TestClient) -> Verdict:
    """Post the file, and again with the true value of each option that a refusal names.

    A book is refused, too, if one of its sound trades is listed as not imported.
    """
    options: dict[str, str] = {}
    reason = ""
    while True:
        response = client.post(
            f"/v1/imports/{sample.route}", content=sample.body, params=sample.given | options
        )
        if response.status_code != 422:
            break
        reason, fields = response.json()["detail"], [e["field"] for e in response.json()["errors"]]
        asked = {f: sample.options[f] for f in fields if f in sample.options and f not in options}
        if not asked:
            return Verdict(Outcome.REFUSED, options, reason)
        options |= asked
    try:
        sample.check(response.raise_for_status().json())
    except MisreadError as error:
        return Verdict(Outcome.MISREAD, options, str(error))
    except ListedError as error:
        return Verdict(Outcome.REFUSED, options, str(error))
    return Verdict(Outcome.RIGHT_AFTER_OPTIONS if options else Outcome.RIGHT, options, reason)
