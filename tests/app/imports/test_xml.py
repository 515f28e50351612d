"""XML: what is refused, how it is decoded, and its limits."""

import pytest

from app.imports.files.xml import Document, is_xml
from app.problems import InputError
from benchmarks.layouts.saving import Stored, as_xlsx, unzipped, zipped


def texts(body, depth=1, encoding=None):
    return [(each.tag, each.text) for each in Document(body, encoding).elements(depth)]


def refused(body, encoding=None):
    with pytest.raises(InputError) as caught:
        texts(body, encoding=encoding)
    return caught.value.errors[0]


@pytest.fixture
def outside(tmp_path):
    """A DOCTYPE whose entity is a local file."""
    (path := tmp_path / "outside.txt").write_text("from-outside")
    return f'<!DOCTYPE a [<!ENTITY e SYSTEM "{path.as_uri()}">]>'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("comment", [0, 70_000])
def test_a_doctype_is_refused_in_any_encoding_and_after_any_comment(outside, encoding, comment):
    for doctype in (outside, '<!DOCTYPE a [<!ENTITY e "1">]>', "<!DOCTYPE a>"):
        body = f"<!--{'x' * comment}-->{doctype}<a><b>&e;</b></a>"
        assert "DOCTYPE" in refused(body.encode(encoding))[1]


@pytest.mark.parametrize(
    ("kind", "root"), [("trades", "Portfolio"), ("csa", "NettingSetDefinitions")]
)
def test_no_route_reads_an_outside_file(load, outside, kind, root):
    message = load(kind, f"{outside}<{root}>&e;</{root}>", 422)["message"]
    assert "DOCTYPE" in message
    assert "from-outside" not in message


@pytest.mark.parametrize(
    "part", ["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml", "_rels/.rels"]
)
def test_a_doctype_inside_a_workbook_is_refused(load, outside, part):
    parts = unzipped(as_xlsx({"Data": [[Stored("tenor"), Stored("USD")]]}))
    parts[part] = outside.encode() + parts[part]
    assert "DOCTYPE" in load("curves", zipped(parts), 422, currency="USD")["message"]


def test_an_include_is_an_element_like_any_other(tmp_path):
    (path := tmp_path / "outside.xml").write_text("<b>from-outside</b>")
    body = f'<a xmlns:x="http://www.w3.org/2001/XInclude"><x:include href="{path}"/></a>'
    assert texts(body.encode()) == [("include", None)]


def test_only_the_predefined_entities_are_known():
    assert texts(b"<a><b>&lt;&amp;&#8364;<![CDATA[&e;]]></b></a>") == [("b", "<&€&e;")]
    assert "undefined entity" in refused(b"<a><b>&euro;</b></a>")[1]


def test_forty_levels_are_read_and_one_more_is_refused():
    assert len(texts(b"<a>" * 40 + b"</a>" * 40)) == 1
    assert "nested over 40" in refused(b"<a>" * 41 + b"</a>" * 41)[1]


def test_the_limit_on_elements_is_for_one_part_and_not_the_file():
    many = b"<c/>" * 200_001
    assert sum(1 for _ in Document(b"<a>" + many + b"</a>").elements()) == 200_001
    assert "200,000 elements" in refused(b"<a><b>" + many + b"</b></a>")[1]


@pytest.mark.parametrize("shape", [b"<a><b>%b</b></a>", b'<a><b c="%b"/></a>', b"<a><!--%b--></a>"])
def test_one_long_text_tag_or_comment_is_refused(shape):
    assert "over 1 MiB" in refused(shape % (b"x" * 2**21))[1]


@pytest.mark.parametrize(
    ("saved_in", "declared", "word"),
    [
        ("utf-8", "UTF-8", "Zürich"), ("utf-8-sig", "UTF-8", "Zürich"), ("utf-16", "UTF-16", "東京"),
        ("utf-16-le", "UTF-16", "Zürich"), ("latin-1", "ISO-8859-1", "Zürich"),
        ("cp1250", "windows-1250", "Łódź"), ("shift_jis", "Shift_JIS", "東京"),
        ("utf-8", "UTF-16", "Zürich"), ("utf-16", "UTF-8", "Zürich"), ("cp1252", "UTF-8", "Zürich"),
    ],
)  # fmt: skip
def test_the_bytes_decide_the_encoding_and_then_the_declaration(saved_in, declared, word):
    body = f'\n<?xml version="1.0" encoding="{declared}"?><a><b>{word}</b></a>'.encode(saved_in)
    assert is_xml(body)
    assert texts(body) == [("b", word)]


@pytest.mark.parametrize("encoding", ["nonsense", "zlib", "unicode_escape", "utf-7", "punycode"])
def test_a_codec_that_is_no_encoding_of_files_is_refused(encoding):
    assert refused(rb"<a><b>\ud800+2AA-</b></a>", encoding)[0] == "encoding"


def test_a_declaration_cannot_choose_such_a_codec_either():
    body = '<?xml version="1.0" encoding="unicode_escape"?><a>é</a>'.encode("cp1252")
    assert refused(body)[0] == "encoding"


def test_tags_lose_their_namespaces():
    body = b'<p:a xmlns:p="urn:p" xmlns="urn:q"><b><p:c>1</p:c></b></p:a>'
    assert Document(body).root == "a"
    assert [each.findtext("c") for each in Document(body).elements()] == ["1"]
    assert texts(body, 2) == [("c", "1")]


@pytest.mark.parametrize(
    "body", [b"", b"<a>", b"<a><b></a>", b"<a/><a/>", b"<p:a/>", b"<a>\x01</a>"]
)
def test_xml_that_is_not_well_formed_is_refused_with_its_place(body):
    assert "line 1" in refused(body)[1]


def test_a_table_is_not_taken_for_xml_nor_a_web_page_for_a_table(load):
    assert not is_xml(b"<1Y,1Y-5Y\n1,2")
    page = "<html><table><tr><td>1Y</td><td>0.96</td></tr></table></html>"
    assert "web page" in load("curves", page, 422, currency="USD")["message"]
