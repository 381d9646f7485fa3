"""Files as people have them give the triples of the clean file."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from pathlib import Path

import pytest
import zstandard
from pyoxigraph import CanonicalizationAlgorithm, Dataset, NamedNode, Quad, RdfFormat, parse, serialize

from flora_store._formats.containers import source_stem
from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.terminal import printable
from flora_store.errors import InputError, SettingsError

CLEAN = """\
<http://example.org/zola> <http://example.org/name> "Émile Zola"@fr .
<http://example.org/zola> <http://example.org/born> "1840"^^<http://www.w3.org/2001/XMLSchema#gYear> .
<http://example.org/zola> <http://example.org/note> "two\\nlines & <more>" .
<http://example.org/zola> <http://example.org/home> _:home .
_:home <http://example.org/town> <http://example.org/Médan> .
""".encode()
SYNTAXES = [
    getattr(RdfFormat, name)
    for name in ("N_TRIPLES", "N_QUADS", "TURTLE", "TRIG", "N3", "RDF_XML", "JSON_LD")
]


def canonical(quads):
    dataset = Dataset(quads)
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


EXPECTED = canonical(parse(CLEAN, RdfFormat.N_TRIPLES))


def written_as(syntax, graph=None):
    quads = [Quad(*quad.triple, graph) for quad in parse(CLEAN, RdfFormat.N_TRIPLES)]
    return serialize(quads, format=syntax, prefixes={"ex": "http://example.org/"})


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        entry = tarfile.TarInfo("./dump/data.nt")
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


PACKINGS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": zstandard.compress,
    "zip": lambda content: zipped({"data.nt": content, "__MACOSX/._data.nt": b"\0\5\0\0"}),
    "tar.gz": lambda content: gzip.compress(tarred(content)),
    "gz.zip": lambda content: zipped({"data.nt.gz": gzip.compress(content)}),
}


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content)
        return canonical(RdfInput(tmp_path / name, ReadOptions(**options)).quads())

    return read


@pytest.mark.parametrize("syntax", SYNTAXES, ids=str)
@pytest.mark.parametrize(
    "extension", ["", ".txt", ".nt", ".nq", ".ttl", ".trig", ".n3", ".owl", ".jsonld", ".gz"]
)
def test_every_syntax_is_read_under_any_extension(read, syntax, extension):
    assert read(f"data{extension}", written_as(syntax)) == EXPECTED


@pytest.mark.parametrize("packing", PACKINGS)
def test_packed_files_are_read_whatever_their_name(read, packing):
    assert read(f"data.nt.{packing}", PACKINGS[packing](CLEAN)) == EXPECTED
    assert read("data.ttl", PACKINGS[packing](CLEAN)) == EXPECTED


@pytest.mark.parametrize("packing", ["gz", "bz2", "xz", "zst"])
def test_concatenated_streams_are_read_to_the_end(read, packing):
    assert read("data", PACKINGS[packing](CLEAN[:100]) + PACKINGS[packing](CLEAN[100:])) == EXPECTED


@pytest.mark.parametrize("packing", PACKINGS)
def test_a_packed_file_cut_anywhere_is_refused(read, packing):
    packed = PACKINGS[packing](CLEAN)
    for size in range(8, len(packed), 7):
        with pytest.raises(InputError, match=r"data.*cut off"):
            read("data", packed[:size])


def test_a_tar_archive_cut_between_files_is_refused(read):
    assert read("data.tar", tarred(CLEAN)) == EXPECTED
    with pytest.raises(InputError, match="cut off"):
        read("data.tar", tarred(CLEAN)[:1024])


@pytest.mark.parametrize("syntax", SYNTAXES, ids=str)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_marked_and_wide_encodings_are_decoded(read, syntax, encoding):
    assert read("data", written_as(syntax).decode().encode(encoding)) == EXPECTED


@pytest.mark.parametrize("encoding", ["windows-1252", "ISO-8859-1", "GB18030"])
def test_xml_is_read_in_its_declared_encoding(read, encoding):
    text = written_as(RdfFormat.RDF_XML).decode().replace("UTF-8", encoding)
    assert read("data.rdf", text.encode(encoding)) == EXPECTED


def test_an_unmarked_legacy_encoding_must_be_named(read):
    legacy = CLEAN.decode().encode("cp1252")
    with pytest.raises(InputError, match=r"data.nt, line 1.*--encoding"):
        read("data.nt", legacy)
    assert read("data.nt", legacy, encoding="windows-1252") == EXPECTED


@pytest.mark.parametrize("syntax", SYNTAXES, ids=str)
@pytest.mark.parametrize("line_end", [b"\r\n", b"\r"])
def test_line_ends_do_not_matter(read, syntax, line_end):
    assert read("data", (b"\n" + written_as(syntax)).replace(b"\n", line_end)) == EXPECTED


def test_xml_entities_are_expanded(read):
    declared = b"<!DOCTYPE rdf:RDF [<!ENTITY org 'example.org'><!ENTITY ex 'http://&org;/'>]><rdf:RDF"
    text = written_as(RdfFormat.RDF_XML).replace(b'"http://example.org/zola', b'"&ex;zola')
    assert b"&ex;" in text
    assert read("data.owl", text.replace(b"<rdf:RDF", declared)) == EXPECTED


def test_json_keys_that_the_context_leaves_out_are_no_fault(read):
    text = b'{"@context": {"name": "a:name"}, "@id": "a:s", "name": "Zola", "extra": {"name": "Sand"}}'
    assert [quad.object.value for quad in read("data.json", text)] == ["Zola"]


def test_a_folder_gives_its_rdf_and_names_the_rest(tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "a.nt").write_bytes(CLEAN)
    (tmp_path / "more" / "b.gz").write_bytes(gzip.compress(b'_:home <http://example.org/town> "Aix" .'))
    (tmp_path / "README.md").write_text("# The dump")
    (tmp_path / "LICENSE").write_text("Free to use.")
    (tmp_path / "a.nt~").write_text('<a:old> <a:p> "old" .')
    (tmp_path / ".hidden.nt").write_text("broken")
    rdf = RdfInput(tmp_path)
    quads = list(rdf.quads())
    assert len(quads) == 6
    assert len({quad.subject for quad in quads}) == 3, "each file has blank nodes of its own"
    assert len(rdf.warnings) == 1
    assert all(name in rdf.warnings[0] for name in ("README.md", "LICENSE", "a.nt~"))


def test_a_stream_can_be_read_twice():
    rdf = RdfInput(io.BytesIO(gzip.compress(written_as(RdfFormat.TURTLE))))
    assert canonical(rdf.quads()) == canonical(rdf.quads()) == EXPECTED


def test_plain_ntriples_are_handed_over_unparsed():
    assert b"".join(RdfInput(gzip.compress(b"\xef\xbb\xbf" + CLEAN)).ntriples()) == CLEAN
    assert b"".join(RdfInput(zipped({"a.nt": CLEAN.strip(), "b.nt": CLEAN})).ntriples()) == CLEAN * 2
    assert not list(RdfInput(zipped({"a.nt": CLEAN, "b.ttl": written_as(RdfFormat.TURTLE)})).ntriples())
    assert not list(RdfInput(CLEAN, ReadOptions(skip_bad=True)).ntriples())


def test_relative_iris_take_the_base_or_the_files_place(tmp_path, read):
    relative = CLEAN.replace(b"http://example.org/zola", b"zola")
    assert read("data.ttl", relative, base="http://example.org/") == EXPECTED
    assert read("data.nt", relative, base="http://example.org/") == EXPECTED
    rdf = RdfInput(tmp_path / "data.ttl")
    assert next(rdf.quads()).subject.value == (tmp_path / "zola").as_uri()
    list(rdf.quads())
    assert "--base" in rdf.warnings[0]
    with pytest.raises(InputError, match=r"standard input, line 1.*--base"):
        list(RdfInput(relative).quads())


@pytest.mark.parametrize("syntax", [RdfFormat.N_QUADS, RdfFormat.TRIG, RdfFormat.JSON_LD], ids=str)
def test_one_named_graph_is_flattened(read, syntax):
    assert read("data", written_as(syntax, NamedNode("http://example.org/g"))) == EXPECTED


def test_several_graphs_need_a_choice_and_published_links_are_left_out(read):
    text = (
        written_as(RdfFormat.N_QUADS, NamedNode("urn:g:1")) + b"<a:a> <a:b> <a:c> <urn:flora:alignment:x> .\n"
    )
    assert read("data.nq", text) == EXPECTED
    text += b"<a:a> <a:b> <a:d> .\n"
    with pytest.raises(InputError, match=r"urn:g:1 and default.*--from-graph"):
        read("data.nq", text)
    assert read("data.nq", text, graph="urn:g:1") == EXPECTED
    assert len(read("data.nq", text, graph="default")) == 1
    assert len(read("data.nq", text, graph="all")) == 6
    with pytest.raises(InputError, match="no triples in the graph urn:g:2"):
        read("data.nq", text, graph="urn:g:2")


@pytest.mark.parametrize(
    "option",
    [{"format": "pdf"}, {"encoding": "klingon"}, {"encoding": "hex"}, {"base": "here"}, {"graph": "g"}],
)
def test_bad_options_are_refused(option):
    with pytest.raises(SettingsError):
        ReadOptions(**option)


@pytest.mark.parametrize(
    ("location", "stem"),
    [
        ("data/left.nt.gz", "left"),
        ("books.v2.ttl", "books.v2"),
        ("dump-2020.01", "dump-2020.01"),
        ("https://example.org/dumps/left.ttl.bz2?v=1", "left"),
        ("sparql+http://example.org:7878/query", "example-org:7878"),
        ("sparql+http://example.org/sparql#graph=http://example.org/books", "books"),
        (".", Path.cwd().stem),
    ],
)
def test_sources_are_named_by_their_stem(location, stem):
    assert source_stem(location) == stem


def test_control_characters_are_spelled_out_for_a_terminal():
    assert printable("Zoë 北京\x1b[2J\x9b\u202e\r\n") == r"Zoë 北京\x1b[2J\x9b\u202e\r\n"
    assert printable("a\nb\x07", keep_lines=True) == "a\nb\\x07"
