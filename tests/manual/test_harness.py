"""The harness passes a small true page, and fails each kind of wrong one with the real answer."""

import re

import pytest

from tests.manual.matching import differences, last_json, missing_lines, shown_json
from tests.manual.pages import PageError, anchors, broken_links
from tests.manual.running import merged, run_page

# With one collateral that earns 10 bp over the base, the adjustment is that spread.
CURVE = """{"market": {"currency": "USD", "curves": {"USD": {"flat_rate": 0.03}, "EUR": {"flat_spread": 0.001}}},
 "csa": {"eligible": ["EUR"]}, "tenors": [1, 2]}"""


def block(language, text, marker=None):
    return (f"<!--{marker}-->\n" if marker else "") + f"```{language}\n{text}\n```\n\n"


POSTED = block("json", CURVE, "post /v1/curves")


@pytest.fixture
def follow(tmp_path, bin_folder, url):
    def run(text):
        (tmp_path / "examples/curves").mkdir(parents=True)
        (tmp_path / "examples/curves/flat.json").write_text(CURVE)
        (tmp_path / "page.md").write_text(text)
        run_page(tmp_path / "page.md", tmp_path, bin_folder, url)

    return run


def test_a_true_page_passes_and_each_of_its_blocks_is_run(follow, tmp_path):
    follow(
        POSTED
        + block("json", '{"adjustment_bp": [10.0], "warnings": []}', "answer")
        + block("json", "0.002", "merge last at market.curves.EUR.flat_spread")
        + block("json", '{"adjustment_bp": [20.0, 20.0]}', "answer")
        + block("json", '{"tenors": [-1]}', "merge examples/curves/flat.json 422")
        + block("json", '{"status": 422}', "answer")
        + block("json", CURVE, "file mine.json")
        + block("sh", "make serve  # stood in for\npip install .\ncurl -s localhost:8000/v1/curves -d @mine.json\ntouch ran")
        + block("json", '{"adjustment_bp": [10, 10]}', "answer")
        + block("python", "x = 6\nprint('first')")
        + block("sh", "echo careful >&2", "warns")
        + block("text", "careful", "output")
        + block("python", "1 / 0", "fails")
        + block("python", "print(x * 7, 'a', 'b', 'c', sep='\\n')\nopen('kept', 'w').write(str(x))")
        + block("text", "42\n...\nc", "output")
        + block("sh", "exit 3", "fails")
        + block("math", "e = mc^2")
    )  # fmt: skip
    assert (tmp_path / "ran").exists()
    assert (tmp_path / "kept").read_text() == "6"


WRONG = {
    "no language": (block("", "ls"), "page.md:1: the block has no language"),
    "no marker": (block("json", "{}"), "nothing runs or checks this json block"),
    "other language": (block("bash", "ls"), "nothing runs or checks this bash block"),
    "in a list": ("- Item\n\n  ```text\n  x\n  ```\n", "page.md:3: nothing runs or checks"),
    "indented": ("Text\n\n    ls\n", "an indented block"),
    "pre": ("<pre>ls</pre>\n", "a <pre> block"),
    "unknown marker": (block("sh", "ls", "skip"), "<!--skip--> is not a marker"),
    "marker's language": (block("text", "1", "answer"), "not text"),
    "stray marker": ("<!--fails-->\n\n" + block("sh", "true"), "not on the line before a block"),
    "early failure": (block("sh", "false\ntrue"), "the status is 1"),
    "standard error": (block("sh", "echo oops >&2"), "oops"),
    "no failure": (block("sh", "echo fine", "fails"), "succeeded and printed:\nfine"),
    "failure for a warning": (block("sh", "exit 2", "warns"), "the status is 2"),
    "curl refused": (block("sh", "curl -s localhost:8000/v1/curves -d '{}'"), "422"),
    "exception": (block("python", "import math\nmath.tau2"), "no attribute 'tau2'"),
    "exit": (block("python", "raise SystemExit"), "the status is 1"),
    "refused": (block("json", "{}", "post /v1/curves"), "/v1/curves answered 422"),
    "not refused": (block("json", CURVE, "post /v1/curves 422"), "/v1/curves answered 200"),
    "bad fragment": (block("json", '{"tenor": 1}', "merge examples/curves/flat.json"), "answered 422"),
    "no example": (block("json", "{}", "merge examples/curves/none.json"), "there is no examples"),
    "no request": (block("json", "{}", "merge last"), "no request has been posted"),
    "wrong figure": (POSTED + block("json", '{"times": [1, 3]}', "answer"), "page.md:8: answer.times.1 is shown as 3, but is 2.0"),
    "stale answer": (POSTED + block("sh", "true") + block("json", '{"times": [1]}', "answer"), "no JSON came before"),
    "wrong output": (block("sh", "echo 41") + block("text", "42", "output"), "The output is:\n41"),
    "earlier output": (block("python", "print(1)") + block("python", "print(2)") + block("text", "1", "output"), "The output is:\n2"),
    "empty output": (block("sh", "true") + block("text", "...", "output"), "shows no line"),
    "no target": (block("sh", "make tea"), "No rule to make target"),
    "no extra": (block("sh", 'pip install ".[tea]"'), "no extra named tea"),
    "other package": (block("sh", "pip install pandas"), "has no stand-in"),
    "chained": (block("sh", "true && docker compose down"), "has no stand-in"),
    "after a stand-in": (block("sh", "docker compose up --build\nexit 4"), "the status is 4"),
    "bad flag": (block("sh", "ctd serve --tea"), "did not become ready"),
}  # fmt: skip


@pytest.mark.parametrize("case", WRONG)
def test_a_wrong_page_fails_and_says_why(follow, case):
    text, message = WRONG[case]
    with pytest.raises(PageError, match=re.escape(message)):
        follow(text)


@pytest.mark.parametrize(
    ("shown", "real", "holds"),
    [
        ("1.23", 1.2349, True), ("1.23", 1.2351, False), ("1.20", 1.21, False), ("1.2e-5", 1.24e-5, True),
        ("-7264000", -7263537.2, True), ("-7263000", -7263537.2, False), ("536", 536.6, False),
        ("0", 0.4, True), ("0", 0.6, False), ("5", -5, False), ("1", True, False), ("true", 1, False),
        ('"1"', 1, False), ("null", 0, False), ("[1]", [1, 2], True), ("[2]", [1, 2], False),
        ("[1, 2]", [1], False), ("[]", ["a warning"], False), ("{}", {"a": 1}, False),
        ('{"a": {"b": 1}}', {"a": {"b": 1, "c": 2}}, True), ('{"b": null}', {"a": 1}, False),
    ],
)  # fmt: skip
def test_a_shown_answer_holds_only_to_the_digits_and_parts_shown(shown, real, holds):
    assert (list(differences(shown_json(shown), real)) == []) is holds


def test_shown_lines_keep_their_order_and_skip_only_at_dots():
    assert missing_lines("a\nb\n...\nd\n", "a\nb  \nc\nd\n") is None
    assert missing_lines("a\nc\n", "a\nb\nc\n") == "a\nc"
    assert missing_lines("c\n...\na\n", "a\nb\nc\n") == "a"


def test_only_an_amount_may_differ_in_output_and_only_by_one():
    assert missing_lines("USD -1,999", "USD -2,000") is None
    for shown, printed in (
        ("1,998", "2,000"),
        ("-1,999", "1,999"),
        ("41", "42"),
        ("1,000.5", "1,001.5"),
    ):
        assert missing_lines(shown, printed) == shown


def test_the_last_answer_is_the_last_whole_one():
    assert last_json('{"a": 1}{"b": [\n{"c": 2}]}\n[done]\n') == {"b": [{"c": 2}]}


def test_a_fragment_merges_objects_and_replaces_the_rest():
    base = {"a": {"b": 1, "c": [1, {"d": 2}]}}
    assert merged(base, {"a": {"c": [3]}}) == {"a": {"b": 1, "c": [3]}}
    assert merged(base, {"e": 3}, ["a", "c", "1"]) == {"a": {"b": 1, "c": [1, {"d": 2, "e": 3}]}}
    assert merged(base, 4, ["f", "g"]) == base | {"f": {"g": 4}}


def test_links_must_reach_a_file_in_the_repository_and_a_heading_in_it(tmp_path):
    (root := tmp_path / "repository").mkdir()
    (tmp_path / "outside.md").touch()
    (root / "other.md").write_text("# Tables, `csv` and ORE's\n## Two\n## Two\n```sh\n# No\n```\n")
    assert anchors(root / "other.md") == ["tables-csv-and-ores", "two", "two-1"]
    (page := root / "page.md").write_text(
        "# Top\n[a](#top) [b](other.md#two-1) <http://localhost:8000> [c](other.md#no) [d](#two)\n\n"
        "| Table |\n|---|\n| ![e](lost.png) [f](../outside.md) |\n"
    )
    broken = [fault.split(":")[0] for fault in broken_links(page, root)]
    assert broken == ["other.md#no", "#two", "lost.png", "../outside.md"]
