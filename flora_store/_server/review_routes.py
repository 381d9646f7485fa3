"""The JSON routes behind the review page."""

from collections.abc import Callable
from functools import partial
from io import BytesIO
from itertools import islice
from typing import Any, TypeVar

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from flora_store._api.feed import feed
from flora_store._api.result_tables import clean_table
from flora_store._api.reviewing import add_decisions
from flora_store._api.session import Session
from flora_store._api.store import FloraStore
from flora_store._channel.json_values import encode
from flora_store._channel.refusals import BehindError, NotAllowedError
from flora_store._review import cluster_views, history_views, list_views, records
from flora_store._review.claims import Claim
from flora_store._review.cluster_lists import ClusterLists
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.pair_view import pair_view, unmatched
from flora_store._review.questions import questions
from flora_store._review.queue_view import queue_page
from flora_store._server import review_messages as messages
from flora_store._server.follow_up import follow_up
from flora_store._server.json_routes import json_route
from flora_store._server.review_messages import Query
from flora_store._server.table_uploads import TABLE_TYPES
from flora_store._store import catalog, runs

Asked = TypeVar("Asked", bound=Query)


class ReviewRoutes:
    def __init__(self, session: Session, *, read_only: bool) -> None:
        self._session, self._store, self._read_only = session, FloraStore(session), read_only
        self._cluster_lists = ClusterLists()

    def routes(self) -> list[BaseRoute]:
        store, aligner, graphs, part = self._store, self._session.aligner, self._graphs, self._part
        return [
            _view("session", Query, self._about),
            _view("overview", Query, lambda q: history_views.overview(graphs(q), part(q), aligner)),
            _view("sizes", Query, lambda q: history_views.count_triples(graphs(q))),
            _view("run", messages.Run, lambda q: history_views.run_view(graphs(q), q.id, q.offset)),
            _view("links", messages.Links, lambda q: list_views.links_page(part(q), aligner, **_filters(q))),
            _view(
                "schema", messages.Schema, lambda q: list_views.schema_page(part(q), aligner, **_filters(q))
            ),
            _view("link", messages.Pair, self._link),
            _view("weights", Query, lambda q: {"weights": store.weights(part(q).record.name)}),
            _view("queue", messages.Paged, self._queue),
            _view(
                "clusters", messages.Clusters, lambda q: self._cluster_lists.page(graphs(q), **_filters(q))
            ),
            _view("cluster", messages.Cluster, self._cluster),
            _view("disagreements", messages.Disagreements, self._disagreements),
            _view("decisions", messages.Paged, lambda q: list_views.decisions_page(graphs(q), q.offset)),
            _view("queries", Query, lambda q: {"queries": store.ready_queries(q.name)}),
            _view("sssom", Query, self._export),
            _view("clean-choices", Query, lambda q: history_views.table_choices(graphs(q))),
            _view("clean", messages.CleanTable, self._clean_table),
            self._post("questions", self._questions, writes=False),
            self._post("sssom", self._import),
            self._post("accept", partial(self._decide, store.accept, messages.Verdict, "decision")),
            self._post("reject", partial(self._decide, store.reject, messages.Verdict, "decision")),
            self._post("undo", partial(self._decide, store.undo, messages.Undo, "decision")),
            self._post("take-out", partial(self._decide, store.take_out, messages.TakeOut, "decisions")),
            self._post("settle", partial(_on_a_cell, store.settle, messages.ChosenCell)),
            self._post("unsettle", partial(_on_a_cell, store.unsettle, messages.Cell)),
            self._post("catch-up", self._catch_up),
        ]

    def _post(self, path: str, handle: Callable[[Query, bytes], object], *, writes: bool = True) -> Route:
        def answer(request: Request, body: bytes) -> object:
            if writes and self._read_only:
                raise NotAllowedError("This service is read-only (--read-only), so it takes no decisions.")
            return handle(Query.model_validate(dict(request.query_params)), body)

        return json_route(f"/review/{path}", ["POST"], answer)

    def _graphs(self, query: Query) -> AlignedGraphs:
        return AlignedGraphs(self._session.db, self._session.resolve(query.name).name)

    def _part(self, query: Query) -> AlignedGraphs:
        return self._graphs(query).part(query.part)

    def _about(self, _: Query) -> object:
        db = self._session.db
        found = {record.name: history_views.features(db, record) for record in catalog.list(db)}
        return {"alignments": list(found), "about": found, "read_only": self._read_only}

    def _cluster(self, query: messages.Cluster) -> object:
        graphs, found = self._graphs(query), self._store.clusters(query.name, of=query.of)
        if not found:
            return {"found": None}
        shown = cluster_views.shown_cluster(graphs, found[0], around=[query.of])
        drawn = [each for each in found[0].members if each.iri in shown.drawn]
        return {"found": shown, "records": records.of_members(graphs, drawn)}

    def _disagreements(self, query: messages.Disagreements) -> object:
        found = self._store.disagreements(query.name, all=query.kind != "conflict")
        of_kind = [each for each in found if each.kind == query.kind]
        return cluster_views.disagreements_page(of_kind, query.search, query.offset)

    def _link(self, query: messages.Pair) -> object:
        graphs, explanation = self._graphs(query), self._store.explain(query.a, query.b, name=query.name)
        asked = Claim(query.a, query.kind, query.b, query.inverse) if query.kind and query.b else None
        view = pair_view(graphs, explanation, equivalence=query.equivalence, asked=asked)
        return {**encode(view), "unmatched": unmatched(graphs, explanation)}

    def _queue(self, query: messages.Paged) -> object:
        rows = queue_page(self._graphs(query), self._session.aligner, query.offset)
        return {"rows": rows, "offset": query.offset, "limit": list_views.PAGE_SIZE}

    def _questions(self, query: Query, body: bytes) -> object:
        asked = messages.Questions.model_validate_json(body)
        explain = partial(self._store.explain, name=query.name)
        # While decisions come in, syncs follow each other closely, and each pair would wait for one.
        with self._session.sync_lock:
            found = questions(self._graphs(query), self._session.aligner, explain, asked.skipped)
            return {"questions": list(islice(found, asked.limit))}

    def _decide(
        self,
        act: Callable[..., object],
        model: type[messages.Undo | messages.TakeOut],
        key: str,
        query: Query,
        body: bytes,
    ) -> object:
        asked = model.model_validate_json(body)
        name = self._session.resolve(asked.name or query.name).name
        last_run = runs.next_id(self._session.db, self._session.resolve_whole(name).name) - 1
        made = act(**asked.model_dump(exclude={"part"}) | {"name": name, "sync": False})
        return {key: made} | (follow_up(self._store, name) if asked.sync else {"since": last_run})

    def _catch_up(self, query: Query, body: bytes) -> object:
        """The service may have synced by itself meanwhile, so the changes are read from its history."""
        asked = messages.CatchUp.model_validate_json(body)
        self._store.sync(name=self._session.resolve(query.name).name, refresh=False)
        try:
            changes = feed(self._session, query.name, asked.since)
        except BehindError:
            return {"run": feed(self._session, query.name, None).run, "added": None, "removed": None}
        decided = set(map(frozenset, asked.decided))
        others = [
            each.change
            for each in changes.links
            if frozenset((each.link.subject, each.link.object)) not in decided
        ]
        return {"run": changes.run, "added": others.count("added"), "removed": others.count("removed")}

    def _export(self, query: Query) -> Response:
        self._store.export_decisions(output := BytesIO(), name=query.name)
        return Response(output.getvalue(), media_type="text/tab-separated-values")

    def _import(self, query: Query, body: bytes) -> object:
        session, name = self._session, self._session.resolve(query.name).name
        imported = add_decisions(session, session.resolve(name), body)
        return {"imported": imported} | follow_up(self._store, name)

    def _clean_table(self, query: messages.CleanTable) -> Response:
        self._session.run(clean_table, name=query.name, output=(output := BytesIO()), **_filters(query))
        return Response(
            output.getvalue(),
            media_type=next(media for media, kind in TABLE_TYPES.items() if kind == query.format),
            headers={"Content-Disposition": f'attachment; filename="clean.{query.format}"'},
        )


def _on_a_cell(act: Callable[..., object], model: type[messages.Cell], query: Query, body: bytes) -> object:
    return act(**model.model_validate_json(body).model_dump(), name=query.name)


def _filters(query: Query) -> dict[str, Any]:
    return query.model_dump(exclude={"name", "part"})


def _view(path: str, model: type[Asked], handle: Callable[[Asked], object]) -> Route:
    return json_route(
        f"/review/{path}",
        ["GET"],
        lambda request, _: handle(model.model_validate(dict(request.query_params))),
    )
