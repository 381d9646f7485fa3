"""A bad file gets a message with its name, its line and the way on."""

import gzip
import json

import pytest
import zstandard

from flora_store._formats import containers
from flora_store._formats.nesting import MAX_NESTING, limit_triple_terms
from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.xml_events import MAX_XML_DEPTH
from flora_store.errors import InputError

GOOD = '<a:s> <a:p> "one" .\n'
XML = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:a="a:">\n'
NODE = '<rdf:Description rdf:about="a:s"><a:p>one</a:p></rdf:Description>\n'


@pytest.fixture
def file(tmp_path):
    def file(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return RdfInput(tmp_path / name, ReadOptions(**options))

    return file


def test_a_missing_file_is_refused_at_once(tmp_path):
    with pytest.raises(containers.MissingSourceError, match=r"gone\.nt"):
        RdfInput(tmp_path / "gone.nt")


FAULTS = [
    ("empty.nt", "", "is empty"),
    ("blank.nt", " \n\n", "is empty"),
    ("packed.nt.gz", gzip.compress(b""), "is empty"),
    ("comments.nt", "# nothing yet\n", "no triples"),
    ("prefixes.ttl", "@prefix a: <a:> .\n", "no triples"),
    ("error.json", '{"error": "not found"}', "no triples"),
    ("page.ttl", "<!DOCTYPE html>\n<html><body>Not found</body></html>", "HTML page"),
    ("table.csv", "id,name\n1,Zola\n", "not RDF"),
    ("image", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "binary"),
    ("feed.txt", '<?xml version="1.0"?><rss/>', "not RDF/XML"),
    ("cut.nt", GOOD + '<a:s> <a:p> "tw', "line 2.*cut off"),
    ("dotless.ttl", GOOD + '<a:s> <a:p> "two"', "line 2.*cut off"),
    ("cut.rdf", XML + NODE, "line 3.*cut off"),
    ("cut.jsonld", '{"@id": "a:s",\n"a:p": "on', "line 2.*cut off"),
    ("first.nt", "<a:s> oops .\n" + GOOD, "line 1.*--skip-bad"),
    ("tag.nt", GOOD + '<a:s> <a:p> "two"@en_GB .\n', "line 2: not valid N-Triples"),
    ("late.nt", GOOD * 9000 + "<a:s> <a:p> <a:b c> .\n", "line 9001.*--skip-bad"),
    ("tag.ttl", GOOD + '<a:s> <a:p> "two"@en_GB .', "line 2.*--skip-bad"),
    ("prefix.ttl", GOOD + "b:s <a:p> 1 .", "line 2.*prefix b:"),
    ("iri.rdf", XML + NODE + NODE.replace("a:s", "a:b c") + "</rdf:RDF>", "line 3.*a:b c.*--skip-bad"),
    ("tags.rdf", XML + NODE + "<a:x></a:y>", "line 3.*mismatched tag"),
    ("rules.rdf", XML + NODE + "<rdf:li/>\n</rdf:RDF>", "line 3.*RDF/XML"),
    ("iri.jsonld", '[{"@id": "a:s", "a:p": 1},\n{"@id": "a:b c", "a:p": 1}]', "line 2.*--skip-bad"),
    ("long.nt", GOOD + '<a:s> <a:p> "' + "a" * 17_000_000 + '" .', "16 MiB"),
]


@pytest.mark.parametrize(("name", "content", "message"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_the_fault_is_named(file, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        list(file(name, content).quads())


DIRTY = {
    "a.nt": GOOD + '<a:s> <a:p> <a:b c> .\n<a:s> <a:p> "x"@en_GB .\n<a:s> <a:p> "two" .\n',
    "a.nq": '<a:s> <a:p> "one" <a:g> .\n<a:s> <a:p> <a:b c> <a:g> .\n'
    '<a:s> <a:p> "x"@en_GB .\n<a:s> <a:p> "two" <a:g> .',
    "dump.ttl": GOOD + '<a:s> <a:p> <a:b c> .\n<a:s> <a:p> "x"y"@en_GB .\n<a:s> <a:p> "two" .\n',
    "a.ttl": '@prefix a: <a:> . a:s a:p "one",\n <a:b c> ;\n a:p """x\n"@y_z"""@en_GB, "two" .\n',
    "a.rdf": XML.strip()
    + NODE
    + '<rdf:Description rdf:about="a:s"><a:p rdf:resource="a:b c"/>\n'
    + '<a:p xml:lang="en_GB">x</a:p><a:p xml:lang="">two</a:p></rdf:Description></rdf:RDF>',
    "a.jsonld": '{"@id": "a:s", "a:p": ["one",\n{"@id": "a:b c"},\n'
    '{"@value": "x", "@language": "en_GB"}, "two"]}',
}


@pytest.mark.parametrize("name", DIRTY)
def test_skip_bad_loads_the_rest_with_one_summary_and_the_rejects(file, tmp_path, name):
    rdf = file(name, DIRTY[name], skip_bad=True, rejects=str(rejects := tmp_path / "out" / "rejects.txt"))
    assert sorted(str(quad.object) for quad in rdf.quads()) == ['"one"', '"two"']
    (summary,) = rdf.warnings
    assert "2 bad statements" in summary and str(rejects) in summary and "line 2" in summary
    assert "<a:b c>" in rejects.read_text() and "@en_gb" in rejects.read_text().lower()


def test_sources_that_share_a_rejects_file_each_replace_their_own_part(file, tmp_path):
    for name, bad in ("a.nt", "first"), ("b.nt", "second"), ("a.nt", "third"):
        list(file(name, f"{GOOD}{bad} .\n", skip_bad=True, rejects=str(tmp_path / "rejects")).quads())
    assert (tmp_path / "rejects").read_text().splitlines()[1::2] == ["second .", "third ."]


def test_skip_bad_keeps_blank_nodes_together_across_bad_lines(file, tmp_path):
    text = '_:x <a:p> "one" .\n' + "bad .\n" * 600 + '_:x <a:p> "two" .\n'
    first, second = file("a.nt", text, skip_bad=True, rejects=str(tmp_path / "rejects")).quads()
    assert first.subject == second.subject


@pytest.mark.parametrize("name", ["a.nt", "a.ttl", "a.trig"])
def test_skip_bad_does_not_excuse_a_cut_off_file(file, name):
    with pytest.raises(InputError, match=r"line 4.*cut off"):
        list(file(name, GOOD * 3 + "<a:s> <a:", skip_bad=True).quads())


def test_external_entities_and_contexts_are_not_fetched(file, tmp_path):
    (tmp_path / "secret").write_text("{}")
    address = (tmp_path / "secret").as_uri()
    xml = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{address}">]>' + XML + NODE.replace("one", "&e;") + "</rdf:RDF>"
    for rdf in (
        file("a.rdf", xml),
        file("a.jsonld", json.dumps({"@context": address, "@id": "a:s", "a:p": 1})),
    ):
        with pytest.raises(InputError, match="fetches nothing"):
            list(rdf.quads())


@pytest.mark.parametrize("place", ["one", "a:s"])
def test_entity_expansion_is_bounded(file, place):
    entities = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))
    xml = (
        f'<!DOCTYPE r [<!ENTITY e0 "{"a" * 100}">{entities}]>'
        + XML
        + NODE.replace(place, "&e9;")
        + "</rdf:RDF>"
    )
    with pytest.raises(InputError, match="entities expand"):
        list(file("a.rdf", xml).quads())


def test_unpacking_is_bounded(file, monkeypatch):
    monkeypatch.setattr(containers, "FREE_EXPANSION_BYTES", 1 << 20)
    with pytest.raises(InputError, match="500 times its size"):
        list(file("a.zst", zstandard.compress(b" " * (4 << 20))).quads())
    packed = GOOD.encode()
    for _ in range(containers.MAX_LAYERS):
        packed = gzip.compress(packed)
    assert len(list(file("a.gz", packed).quads())) == 1
    with pytest.raises(InputError, match="layers deep"):
        list(file("a.gz", gzip.compress(packed)).quads())


NESTS = {
    "a.nt": (MAX_NESTING, lambda n: "<a:s> <a:p> " + "<<( <a:s#x> <a:p> " * n + "<a:o>" + " )>>" * n + " ."),
    "a.ttl": (MAX_NESTING, lambda n: "[] a " + '<<( [] a # )>> "\n' * n + "1" + " )>>" * n + " ."),
    "a.jsonld": (MAX_NESTING, lambda n: '{"a:p": ' * n + '"]}"' + "}" * n),
    "a.rdf": (
        MAX_XML_DEPTH - 2,
        lambda n: XML + "<a:T>" + '<a:p rdf:parseType="Resource">' * n + "</a:p>" * n + "</a:T></rdf:RDF>",
    ),
}


@pytest.mark.parametrize("name", NESTS)
def test_nesting_is_read_up_to_its_limit_and_refused_beyond(file, name):
    limit, nest = NESTS[name]
    assert list(file(name, nest(limit)).quads())
    for depth in limit + 1, 100_000:
        with pytest.raises(InputError, match="levels deep"):
            list(file(name, nest(depth)).quads())


@pytest.mark.parametrize("size", [1, 2, 7])
def test_nesting_is_counted_across_chunks(size):
    def passed(text):
        pieces = (text[start : start + size].encode() for start in range(0, len(text), size))
        return b"".join(limit_triple_terms(pieces, "a.nt")).decode()

    nest = NESTS["a.nt"][1]
    assert passed(nest(2) * 200) == nest(2) * 200
    with pytest.raises(InputError, match="levels deep"):
        passed(nest(MAX_NESTING + 1))


def test_brackets_in_turtle_nest_without_limit(file):
    assert (
        len(list(file("a.ttl", "<a:s> <a:p> " + "[ <a:p> " * 20_000 + "1" + "]" * 20_000 + " .").quads()))
        > 20_000
    )


def test_a_chain_of_context_terms_is_bounded(file):
    context = {f"t{number}": f"t{number + 1}:x" for number in range(50_000)} | {
        "t50000": "http://example.org/"
    }
    with pytest.raises(InputError, match="levels deep"):
        list(file("a.jsonld", json.dumps({"@context": context, "@id": "a:s", "t0": 1})).quads())


def test_an_rdf_id_names_one_thing_under_each_base(file):
    def things(*attributes):
        nodes = "".join(f"<a:Thing {each}/>\n" for each in attributes)
        return list(file("a.rdf", f"{XML}{nodes}</rdf:RDF>").quads())

    with pytest.raises(InputError, match=r"line 3.*rdf:ID 'x' is on line 2"):
        things('rdf:ID="x"', 'xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" r:ID="x"')
    assert len(things('rdf:ID="x"', 'xml:base="http://example.org/" rdf:ID="x"', 'rdf:ID="y"')) == 3


def test_rdf_xml_need_not_declare_rdf_but_other_xml_is_not_taken_for_it(file, tmp_path):
    book = b'<?xml version="1.0"?>\n<Book xmlns="http://example.org/terms#"><title>Nana</title></Book>'
    assert "Nana" in {quad.object.value for quad in RdfInput(book).quads()}
    with pytest.raises(InputError, match="not RDF/XML"):
        list(RdfInput(b'<feed xmlns="a:"><entry><title>Nana</title></entry></feed>').quads())
    file("notes.xml", book)
    file("data.nt", GOOD)
    assert len(list(RdfInput(tmp_path).quads())) == 1
