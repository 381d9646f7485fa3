"""Links reach a remote store by difference."""

import pytest

from flora_store._formats.mappings import read_mappings
from flora_store._remote import publish as publishing
from flora_store._remote.claims import CLAIMS
from flora_store._remote.publish import publish
from flora_store._results.links import Link
from flora_store._results.runs import LinkChange
from flora_store._vocabulary import OWL, RDFS
from flora_store.errors import RemoteError, SettingsError
from tests.remote.reading import GRAPH, INVERSE, SAME, graph, read


def held(oxigraph, graph=GRAPH):
    text = oxigraph.http.get(
        "/store", params={"graph": graph}, headers={"Accept": "application/n-triples"}
    ).content
    links = [Link(row.subject, row.kind, row.object, 1.0, row.inverse) for row in read_mappings(text)]
    assert text.count(b"\n") == len(links) + sum(link.inverse for link in links)
    return sorted(links, key=lambda link: (link.subject, link.object))


def relay(oxigraph, on_update=lambda forward: forward()):
    def answer(request):
        def forward():
            headers = {
                name: request.headers[name] for name in ("Accept", "Content-Type") if name in request.headers
            }
            reply = oxigraph.http.request(
                request.command, request.path, headers=headers, content=request.body
            )
            return reply.status_code, {}, reply.content

        return on_update(forward) if request.command == "POST" else forward()

    return answer


def test_only_the_difference_is_sent(oxigraph, mock):
    server = mock(relay(oxigraph))
    assert publish(SAME[:4] + INVERSE[:1], f"{server.url}/update", GRAPH) == (5, 0)
    server.requests.clear()
    for expected in (2, 2), (0, 0):
        assert publish(SAME[1:] + INVERSE[1:], f"{server.url}/update", GRAPH) == expected
    assert held(oxigraph) == SAME[1:] + INVERSE[1:]
    (update,) = [request.body for request in server.requests if request.command == "POST"]
    assert b"left4" in update and b"left2" not in update


@pytest.mark.parametrize("path", ["", "/query", "/update", "/sparql"])
def test_any_of_a_servers_addresses_will_do(oxigraph, monkeypatch, path):
    monkeypatch.setattr(publishing, "LINKS_PER_UPDATE", 2)
    publish(SAME + INVERSE, f"sparql+{oxigraph.url}{path}#graph=a:links", GRAPH)
    assert held(oxigraph, "a:links") == SAME + INVERSE


def test_an_update_whose_reply_was_lost_is_not_applied_twice(oxigraph, mock):
    lost = [(503, {}, b"")]

    def lose_once(forward):
        reply = forward()
        return lost.pop() if lost else reply

    server = mock(relay(oxigraph, lose_once))
    publish(SAME + INVERSE, server.url, GRAPH)
    assert not lost and held(oxigraph) == SAME + INVERSE


def test_an_update_that_is_swallowed_is_a_failure(oxigraph, mock):
    server = mock(relay(oxigraph, lambda forward: (200, {}, b"<html>Please sign in</html>")))
    with pytest.raises(RemoteError, match="does not show it"):
        publish(SAME, server.url, GRAPH)


def test_an_update_is_not_sent_on_to_another_server(oxigraph, mock):
    server = mock(relay(oxigraph, lambda forward: (307, {"Location": f"{oxigraph.url}/update"}, b"")))
    with pytest.raises(RemoteError, match="redirects updates"):
        publish(SAME, server.url, GRAPH)


@pytest.mark.parametrize(
    "content",
    [
        '<a:s> <a:p> "kept"',
        f"<a:Cat> <{RDFS}subClassOf> <a:Animal> . <a:left0> <{OWL}sameAs> <a:right0>",
        f"<a:left0> <{OWL}sameAs> <a:right0>",
        f"[] <{RDFS}subClassOf> []",
    ],
)
def test_a_graph_that_we_did_not_write_is_replaced_only_on_request(oxigraph, content):
    oxigraph.update(f"INSERT DATA {{ GRAPH <a:data?x&y> {{ {content} }} }}")
    with pytest.raises(RemoteError, match=r"holds other data.*&replace"):
        publish(SAME, f"{oxigraph.url}/update#graph=a:data?x&y", GRAPH)
    assert read(f"{oxigraph.url}/query") == graph(content + " .")
    assert publish(SAME, f"{oxigraph.url}/update#graph=a:data?x&y&replace", GRAPH).added == len(SAME)
    assert held(oxigraph, "a:data?x&y") == SAME
    assert publish(SAME[1:], f"{oxigraph.url}/update#graph=a:data?x&y&replace", GRAPH) == (0, 1)


def test_a_claim_is_for_one_alignment_and_lapses_with_the_links(oxigraph):
    publish(SAME, target := f"{oxigraph.url}/update#graph=a:links", GRAPH)
    with pytest.raises(RemoteError, match="holds other data"):
        publish(SAME[1:], target, "urn:flora:alignment:other")
    oxigraph.update(
        f"DROP GRAPH <a:links>; INSERT DATA {{ GRAPH <a:links> {{ <a:a> <{OWL}sameAs> <a:b> }} }}"
    )
    with pytest.raises(RemoteError, match="holds other data"):
        publish(SAME, target, GRAPH)
    oxigraph.update("INSERT DATA { GRAPH <a:links> { <a:a> <a:p> 1 } }")
    assert len(read(f"{oxigraph.url}/query")) == 2


def test_a_graph_without_a_claim_is_known_by_the_links_of_an_earlier_run(oxigraph, mock):
    honest = relay(oxigraph)
    server = mock(lambda request: (403, {}, b"") if CLAIMS.encode() in request.body else honest(request))
    publish(SAME[:3], target := f"{server.url}/update#graph=a:links", GRAPH)
    history = [[LinkChange("added", SAME[3])], [LinkChange("removed", SAME[0])]]
    with pytest.raises(RemoteError, match="holds other data"):
        publish(SAME[1:4], target, GRAPH, history[:1])
    assert publish(SAME[1:4], target, GRAPH, history) == (1, 1)


def test_a_sync_knows_a_graph_that_the_release_filled(oxigraph, aligned):
    aligned.sync(publish=f"{oxigraph.url}/update#graph=a:links")
    oxigraph.update(f"DROP GRAPH <{CLAIMS}>")
    link = next(link for link in aligned.links() if link.kind == "sameAs")
    aligned.reject(link.subject, link.object)
    aligned.sync()
    assert oxigraph.select(f"SELECT ?p {{ GRAPH <a:links> {{ <{link.subject}> ?p <{link.object}> }} }}") == []
    assert CLAIMS in oxigraph.graphs()


def test_updates_go_where_the_user_says_and_with_that_hosts_credentials(oxigraph, mock, monkeypatch):
    reader, writer = mock(relay(oxigraph)), mock(relay(oxigraph))
    monkeypatch.setenv(f"FLORA_AUTH_127_0_0_1_{reader.server_port}", "for-reading")
    publish(SAME, f"{reader.url}/query#update={writer.url}/update&graph=a:links", GRAPH)
    assert held(oxigraph, "a:links") == SAME
    assert {(each.command, each.headers["Authorization"]) for each in writer.requests} == {("POST", None)}


@pytest.mark.parametrize(
    "target",
    [
        "links.nt",
        *(
            f"http://127.0.0.1/sparql#{each}"
            for each in ("graph=default", "update=", "update=ftp://127.0.0.1/")
        ),
        "http://127.0.0.1/sparql#update=http://zola:s3cret@127.0.0.1/update",
    ],
)
def test_a_bad_target_is_refused(target):
    with pytest.raises(SettingsError):
        publishing.check_target(target)
