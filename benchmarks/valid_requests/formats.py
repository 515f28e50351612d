"""What must hold of an answer that is a table, a chart or a report."""

import csv
import io
import re
import zipfile
from xml.etree import ElementTree

from benchmarks.valid_requests.identities import require

_NOT_A_NUMBER = re.compile(
    r"(?<![\w+/=])(nan|inf|infinity)(?![\w+/=])|#NUM!|#DIV/0!", re.IGNORECASE
)


def check(kind: str, content: bytes) -> None:
    """The file is of its kind, and shows no NaN or infinity."""
    if kind == "png":
        require(content.startswith(b"\x89PNG") and b"IEND" in content[-12:], "a chart is a PNG")
        return
    if kind == "xlsx":
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            parts = [book.read(name) for name in book.namelist() if name.endswith(".xml")]
        text = " ".join(word for part in parts for word in ElementTree.fromstring(part).itertext())
    elif kind == "svg":
        text = " ".join(ElementTree.fromstring(content).itertext())
    else:
        text = content.decode()
    if kind == "csv":
        require(len(set(map(len, rows(content)))) == 1, "a table's rows are of one length")
    require(text.strip(), f"the {kind} is not empty")
    found = _NOT_A_NUMBER.search(text)
    require(
        not found, f"no NaN or infinity in the {kind}", found and text[found.start() - 60 :][:120]
    )


def rows(content: bytes) -> list[list[str]]:
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
