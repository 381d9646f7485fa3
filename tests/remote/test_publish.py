"""Links reach a remote store by difference."""

import pytest

from flora_store._formats.mappings import read_mappings
from flora_store._remote import publish as publishing
from flora_store._remote.publish import publish
from flora_store._results.links import Link
from flora_store.errors import RemoteError, SettingsError

GRAPH = "urn:flora:alignment:x"
SAME = [Link(f"a:left{n}", "sameAs", f"a:right{n}", 1.0) for n in range(5)]
INVERSE = [Link("a:wrote", "subPropertyOf", f"a:author{n}", 1.0, inverse=True) for n in range(2)]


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


def test_a_graph_of_other_data_is_left_alone(oxigraph):
    oxigraph.update('INSERT DATA { GRAPH <a:data> { <a:s> <a:p> "kept" } }')
    with pytest.raises(RemoteError, match="holds other data"):
        publish(SAME, f"{oxigraph.url}/update#graph=a:data", GRAPH)


@pytest.mark.parametrize("target", ["links.nt", "http://127.0.0.1/update#graph=default"])
def test_a_bad_target_is_refused(target):
    with pytest.raises(SettingsError):
        publishing.check_target(target)
