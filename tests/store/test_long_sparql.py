"""Long chains, along which Oxigraph recurses, get an answer or a refusal. A crash would end the process."""

import random

import pytest
import rdflib
from pyoxigraph import Store

from flora_store._sparql import chains
from flora_store._sparql.sparql_text import MOST_TOKENS
from flora_store.errors import QueryError

WHERE = f"{{ VALUES ?o {{ true false }} FILTER({'!' * 30_000}?o) }}"


def test_a_long_filter_is_answered_by_a_command(cli, store):
    store.close()
    terms = " || ".join(f"?o = {number}" for number in range(12_000))
    done = cli(
        "query", "-", "--format", "csv", stdin=f"SELECT ?o {{ VALUES ?o {{ 11999 -1 }} FILTER({terms}) }}"
    )
    assert (done.returncode, done.stdout.split()) == (0, ["o", "11999"])


def test_a_long_filter_works_in_an_update_and_through_rdflib(store):
    assert store.update(f"INSERT {{ <a:s> <a:p> ?o }} WHERE {WHERE}").added == 1
    assert len(rdflib.Graph("Flora").query(f"SELECT ?o {WHERE}")) == 1


@pytest.mark.parametrize("seed", range(20))
def test_grouping_a_chain_keeps_its_meaning(seed, monkeypatch):
    monkeypatch.setattr(chains, "_FEW_OPERATORS", 2)
    chance = random.Random(seed)

    def expression(depth):
        operands = ["?a", "!?a", "?b", "?c<2", "?unbound", "'||'=''"]
        if depth:
            operands += [f"!({expression(depth - 1)})", f"IF({', '.join(expression(0) for _ in range(3))})"]
        return "".join(chance.choice(operands) + chance.choice(["||", " && ", "&&"]) for _ in range(7)) + "?b"

    rows = "VALUES ?a { true false } VALUES ?b { true false } VALUES ?c { 1 2 }"
    query = f"SELECT * {{ {rows} BIND({expression(2)} AS ?x) BIND({expression(1)} AS ?y) }}"
    grouped = chains.with_grouped_chains(query, {})
    assert grouped != query
    assert set(map(tuple, Store().query(grouped))) == set(map(tuple, Store().query(query)))


def test_the_longest_chain_that_is_allowed_fits_the_stack(store):
    assert store.query(f"ASK {{ FILTER({'!' * (MOST_TOKENS - 10)}true) }}")


@pytest.mark.parametrize(
    ("outline", "link"),
    [("FILTER({}1)", "1+"), ("FILTER(1 IN ({}1))", "1*"), ("?s ?p {}?o", "?o,"), ("?s ?p ({})", "1 ")],
)
def test_a_longer_chain_is_refused(store, outline, link):
    where = "WHERE { " + outline.format(link * MOST_TOKENS) + " }"
    with pytest.raises(QueryError, match="with IN or VALUES"):
        store.query(f"ASK {where}")
    with pytest.raises(QueryError, match="with IN or VALUES"):
        store.update(f"INSERT {{ }} {where}")


def test_a_list_of_values_is_no_chain(store):
    values = [str(number) for number in range(MOST_TOKENS)]
    assert store.query(f"ASK {{ VALUES ?o {{ {' '.join(values)} }} FILTER(?o = 7) }}")
    assert store.query(f"ASK {{ FILTER(7 IN ({', '.join(values)})) }}")


def test_an_error_in_a_long_text_is_named(store):
    with pytest.raises(QueryError, match=r"line 2, column 4, it cannot go on with `\}`"):
        store.query(f"SELECT ?o {WHERE[:-1]}\n?s }}")
