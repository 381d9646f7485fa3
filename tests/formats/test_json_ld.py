"""JSON-LD that names its context by an address."""

import json

import pytest

from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import ReadOptions
from flora_store.errors import InputError

SCHEMA = "http://schema.org/"
ZOLA = {
    "id": "a:zola",
    "type": "Person",
    "name": "Zola",
    "birthDate": "1840-04-02",
    "sameAs": "a:q504",
    "rdfs:comment": 'says "@context": "a:b"',
}
FACTS = {
    f"<a:zola> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <{SCHEMA}Person>",
    f'<a:zola> <{SCHEMA}name> "Zola"',
    f'<a:zola> <{SCHEMA}birthDate> "1840-04-02"^^<{SCHEMA}Date>',
    f"<a:zola> <{SCHEMA}sameAs> <a:q504>",
    r'<a:zola> <http://www.w3.org/2000/01/rdf-schema#comment> "says \"@context\": \"a:b\""',
}


def read(document, **copies):
    text = document if isinstance(document, str) else json.dumps(document, indent=1)
    contexts = {f"https://example.org/{name}": str(file) for name, file in copies.items()}
    return {str(quad.triple) for quad in RdfInput(text.encode(), ReadOptions(contexts=contexts)).quads()}


@pytest.mark.parametrize(
    "context",
    [
        "https://schema.org",
        "http://schema.org/",
        "https://schema.org/docs/jsonldcontext.jsonld",
        ["https://www.schema.org/", {"nickname": "a:nickname"}],
        {"@version": 1.1, "@import": "https://schema.org/"},
    ],
)
def test_schema_org_is_read_by_its_rules(context):
    node = {"@context": context, **ZOLA}
    assert read(node) == read([node, node]) == read(f"{json.dumps(node)}\n{json.dumps(node)}\n") == FACTS


def test_a_files_own_terms_outrank_those_of_schema_org():
    document = {"@context": ["https://schema.org", {"url": "a:link"}], "id": "a:s", "url": "a:text"}
    assert read(document) == {'<a:s> <a:link> "a:text"'}


def test_a_fault_keeps_its_line():
    with pytest.raises(InputError, match="line 7"):
        read({"@context": ["https://schema.org", {}], "id": "a:s", "url": "a:b c"})


def test_another_context_needs_a_copy_which_may_name_more(tmp_path):
    one, two = tmp_path / "one.json", tmp_path / "two.json"
    one.write_text(
        json.dumps({"@context": ["two", {"by": {"@id": "a:by", "@context": "https://schema.org"}}]})
    )
    two.write_text(json.dumps({"@context": {"key": "@id"}}), encoding="utf-8-sig")
    document = {"@context": "https://example.org/one", "key": "a:nana", "by": ZOLA}
    with pytest.raises(InputError, match=r"--context https://example\.org/one=FILE"):
        read(document)
    assert read(document, one=one, two=two) == FACTS | {"<a:nana> <a:by> <a:zola>"}
    for content, message in (("{}", "no @context"), ('{"@context": "one"}', "circle"), ("{", "cut off")):
        two.write_text(content)
        with pytest.raises(InputError, match=message):
            read(document, one=one, two=two)
