"""A page of the manual, read into its blocks, links and anchors.

A comment on the line before a fenced block is its marker, and says what to do with it.
docs/architecture.md lists the markers.
"""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt

from benchmarks.cases import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
STATUS = r"(?: (?P<status>\d{3}))?"
# Each marker's form, and the languages that it may stand before. None is any language.
MARKERS = {
    "fails": (r"fails", {"sh", "python"}),
    "warns": (r"warns", {"sh", "python"}),
    "post": (rf"post (?P<route>/\S+){STATUS}", {"json", "text", "csv", "xml"}),
    "merge": (rf"merge (?P<base>\S+)(?: at (?P<path>\S+))?{STATUS}", {"json"}),
    "answer": (r"answer", {"json"}),
    "output": (r"output", {"text", "csv"}),
    "file": (r"file (?P<name>\w[\w.-]*(?:/\w[\w.-]*)*)", None),
}
UNMARKED = {"sh": "run", "python": "run", "math": "formula"}
COMMENT = re.compile(r"<!--\s*(.*?)\s*-->")


class PageError(AssertionError):
    """The page says something that is not so, or that nothing checks."""


@dataclass(frozen=True)
class Block:
    place: str
    language: str
    action: str
    options: dict[str, str]
    text: str


def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text())


def blocks(page: Path) -> list[Block]:
    """The page's fenced blocks, in order. It is refused if anything in it would go unchecked."""
    lines, found, faults, used = page.read_text().splitlines(), [], [], set()
    parsed = tokens(page)
    for token in parsed:
        if token.type not in {"fence", "code_block"}:
            continue
        start = token.map[0]
        place = f"{page.name}:{start + 1}"
        comment = COMMENT.fullmatch(lines[start - 1].strip()) if start else None
        used.add(start - 1)
        try:
            if token.type == "code_block":
                raise PageError("an indented block is not run. Fence it.")
            language = token.info.strip()
            action, options = _action(language, comment and comment[1])
            found.append(Block(place, language, action, options, token.content))
        except PageError as fault:
            faults.append(f"{place}: {fault}")
    for token in parsed:
        if token.type not in {"html_block", "inline"} or token.map is None:
            continue
        html = [t.content for t in token.children or [token] if t.type.startswith("html")]
        place = f"{page.name}:{token.map[0] + 1}"
        for comment in COMMENT.findall("".join(html)):
            if comment.split(" ")[0] in MARKERS and token.map[0] not in used:
                faults.append(f"{place}: <!--{comment}--> is not on the line before a block.")
        if "<pre" in "".join(html):
            faults.append(f"{place}: a <pre> block is not run. Fence it.")
    if faults:
        raise PageError("\n".join(faults))
    return found


def _action(language, marker):
    if not language:
        raise PageError("the block has no language.")
    if marker is None:
        if language not in UNMARKED:
            raise PageError(f"nothing runs or checks this {language} block. Give it a marker.")
        return UNMARKED[language], {}
    for action, (form, languages) in MARKERS.items():
        if match := re.fullmatch(form, marker):
            if languages and language not in languages:
                raise PageError(f"<!--{marker}--> takes {sorted(languages)}, not {language}.")
            return action, {name: value for name, value in match.groupdict().items() if value}
    raise PageError(f"<!--{marker}--> is not a marker.")


def anchors(page: Path) -> list[str]:
    """The anchors that GitHub gives the page's headings."""
    parsed, seen, found = tokens(page), Counter(), []
    for index, token in enumerate(parsed):
        if token.type == "heading_open":
            words = [t for t in parsed[index + 1].children if t.type in {"text", "code_inline"}]
            title = "".join(word.content for word in words)
            slug = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
            found.append(f"{slug}-{seen[slug]}" if seen[slug] else slug)
            seen[slug] += 1
    return found


def broken_links(page: Path, root: Path = ROOT) -> list[str]:
    """Each link or picture that leads to no file under `root`, or to no heading in that file."""
    faults = []
    for token in tokens(page):
        for child in token.children or []:
            target = child.attrs.get("href") or child.attrs.get("src")
            if not target or (parts := urlsplit(target)).scheme:
                continue
            file = (page.parent / unquote(parts.path)).resolve() if parts.path else page
            if not (file.exists() and file.is_relative_to(root)):
                faults.append(f"{target}: there is no such file in the repository.")
            elif parts.fragment and unquote(parts.fragment) not in anchors(file):
                faults.append(f"{target}: the headings there are {', '.join(anchors(file))}.")
    return faults
