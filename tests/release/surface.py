"""Lists the public surface, one promise a line, so that an addition only adds lines.

`python -m tests.release.surface > tests/release/surface-RELEASE.txt` pins a release.
"""

import dataclasses
import inspect
import tempfile
from importlib.metadata import distribution
from pathlib import Path
from typing import Literal, get_args, get_origin, is_typeddict

import typer
from prometheus_client.parser import text_string_to_metric_families

import flora_store
from flora_store._cli.app import make_app
from tests.conftest import EXAMPLES
from tests.server.running import running

LIB, ENC = "http://library.example.org/terms/", "http://encyclopedia.example.org/schema/"
ROUTES = {
    "GET": "/ /health /metrics /sparql /query /store /store/g /review/session /review/overview /review/sizes "
    "/review/run /review/links /review/schema /review/link /review/queue /review/decisions "
    "/review/queries /review/sssom /merged /merged/name /review/weights /review/clusters /review/cluster "
    "/review/disagreements",
    "POST": "/sparql /query /update /store /store/g /review/sssom /review/accept /review/reject /review/undo "
    "/merged /merged/name /review/take-out",
    "PUT": "/store /store/g",
    "DELETE": "/store /store/g",
}
"""Those to ask for. A service does not list its routes."""
PREFIXES = ("dc", "dcterms", "flora", "foaf", "owl", "rdf", "rdfs", "schema", "skos", "xsd")


def python_api():
    for name in flora_store.__all__:
        yield f"export {name}"
        yield from _described(name, getattr(flora_store, name))
    for name, error in vars(flora_store.errors).items():
        if isinstance(error, type):
            yield from (f"error {name} is {base.__name__}" for base in error.__mro__[:-2])
    for entry in distribution("flora-store").entry_points:
        yield f"entry point {entry.group} {entry.name} = {entry.value}"


def _described(name, value):
    if get_origin(value) is Literal:
        yield from (f"value {name} {member}" for member in get_args(value))
    elif is_typeddict(value):
        yield from (f"keyword {name} {key}" for key in value.__annotations__)
    elif inspect.isfunction(value):
        yield from _parameters(name, value)
    elif isinstance(value, type):
        if dataclasses.is_dataclass(value):
            yield from (f"field {name}.{field.name}" for field in dataclasses.fields(value))
            yield from _parameters(name, value)
        for member, found in inspect.getmembers(value):
            is_public = member[0] != "_" or member in ("__enter__", "__exit__")
            if is_public and inspect.isfunction(found):
                yield from _parameters(f"{name}.{member}", found)
            elif is_public and isinstance(found, property):
                yield f"field {name}.{member}"


def _parameters(name, function):
    required = []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"call {name} takes {'*' if each.kind is each.VAR_POSITIONAL else '**'}"
            continue
        if each.kind is not each.KEYWORD_ONLY:
            yield f"call {name} takes {each.name} at {place}"
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"call {name} takes {each.name} by name"
        if each.default is each.empty:
            required.append(each.name)
        else:
            default = each.default.__name__ if callable(each.default) else repr(each.default)
            yield f"call {name} has {each.name} = {default}"
    yield f"call {name} needs only ({', '.join(sorted(required))})"


def command_line():
    program = typer.main.get_command(make_app())
    for name, command in {"flora-store": program, **program.commands}.items():
        yield f"command {name}"
        for each in command.params:
            for flag in (flag for flag in each.opts + each.secondary_opts if flag[0] == "-"):
                yield f"flag {name} {flag}{'' if each.is_flag else ' VALUE'}"
                if each.multiple:
                    yield f"flag {name} {flag} repeats"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        places = sum(3 if each.nargs < 0 else each.nargs for each in arguments)
        yield from (f"command {name} takes argument {place + 1}" for place in range(min(places, 3)))


def stored_names(folder):
    """Align the examples in a new store there, with decisions, and list the names that it uses."""
    with flora_store.open(folder) as store:
        store.sync(EXAMPLES / "library.ttl", EXAMPLES / "encyclopedia.ttl")
        # Accepted, so that each kind of link is there whatever the method finds.
        store.accept(f"{LIB}writtenBy", f"{ENC}created", inverse=True, author="ada", comment="Plainly.")
        store.accept(f"{LIB}Author", f"{ENC}Writer")
        store.accept(f"{LIB}Novel", f"{ENC}Work", kind="subClassOf")
        for row in store.query("SELECT DISTINCT ?g ?p { GRAPH ?g { ?s ?p ?o } }"):
            yield f"graph {row['g']}"
            if not row["g"].value.startswith("urn:flora:graph:"):
                yield f"term {row['p']} in {row['g']}"
        for row in store.query(
            "SELECT ?g FROM NAMED <urn:flora:system> { GRAPH ?g { ?g flora:formatVersion ?v } }"
        ):
            yield f"term <urn:flora:vocab:formatVersion> in {row['g']}"
        for prefix in PREFIXES:
            [row] = store.query(f"SELECT ({prefix}: AS ?iri) {{}}")
            yield f"prefix {prefix}: {row['iri']}"
        for query in store.ready_queries():
            yield f"ready query {query.name}"
            yield from (f"ready query {query.name} takes {parameter}" for parameter in query.parameters)


def names_of_tables(folder):
    """Align three tables in a new store there, and list the names of rows, columns, clusters and parts."""
    with flora_store.open(folder) as store:
        tables = (EXAMPLES / f"{name}.csv" for name in ("shop", "supplier", "donations"))
        store.sync(*tables, name="books", duplicates="donations", merge=True)
        for graph in ("graph:supplier", "clusters:books", "merged:books", "scores:books~shop~supplier"):
            for row in store.query(f"SELECT DISTINCT ?p FROM <urn:flora:{graph}> {{ ?s ?p ?o }}"):
                yield f"term {row['p']} in <urn:flora:{graph}>"
        yield from (f"row {row['s']}" for row in store.query("SELECT ?s { ?s ?p 'Germinal' }"))


def service(folder):
    """Serve the aligned store there, and list the routes that answer and the metrics."""
    with running(folder, "--read-only") as served:
        served.http.get("/metrics")  # The counters of runs show from the second reading on.
        for family in text_string_to_metric_families(served.http.get("/metrics").text):
            for sample in family.samples:
                if sample.name.startswith("flora_"):
                    labels = (f"{key}={value}" for key, value in sorted(sample.labels.items()) if key != "le")
                    yield f"metric {sample.name} {family.type} {' '.join(labels)}"
        for method, paths in ROUTES.items():
            for path in paths.split():
                reply = served.http.request(method, path)
                if reply.status_code != 405 and reply.text.strip() != "Not Found":
                    yield f"route {method} {path}"


def surface(folder):
    stored = *stored_names(folder), *names_of_tables(folder.with_name("tables"))
    return {*python_api(), *command_line(), *stored, *service(folder)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(sorted(surface(Path(scratch, "store")))))
