"""What a term is called."""

import pyoxigraph as ox
import pytest

from flora_store._store.opening import open_database
from flora_store._sync.terms.labels import describe

PREFIXES = """@prefix : <http://example.org/> . @prefix id: <http://example.org/id/> .
@prefix schema: <https://schema.org/> . @prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ."""
OTHERS = "".join(
    f'id:{n} a :Person ; :city_name "Lyon" ; :status "active" ; :in id:99 .' for n in range(2, 9)
)


@pytest.mark.parametrize(
    ("facts", "label"),
    [
        ('id:1 schema:jobTitle "Baker" ; schema:name "Ada" .', "Ada"),
        ('id:1 :name "Ada" ; rdfs:label "Adèle"@fr, "Adela"@en .', "Adela"),
        ('id:1 :Family_name "Uralic" ; :Name "Finnish" .', "Finnish"),
        ('id:1 :title "Dr" ; :given_name "Ada" ; :surname "Byron" .', "Ada Byron"),
        ('id:1 :P102_has_title "Faust" ; :U40_has_catalogue_name "Op." .', "Faust"),
        ('id:1 :city_name "Lyon" ; :product_name "Kettle" .', "Kettle"),
        ('id:1 a :Person ; schema:jobTitle "Baker" ; :email "ada@example.org" .', "Person: ada@example.org"),
        ('id:1 a :Person ; foaf:title "Dr" .', "Person: Dr"),
        ('id:1 a :Person ; :city_name "Lyon" ; :status "active" ; :badge "A17" .', "Person: A17"),
        ('id:1 :status "active" ; :badge "A17" .', "badge: A17"),
        ('id:1 a :Birth ; :in id:99 ; :of id:a1 . id:a1 :name "Ada" . id:99 :name "France" .', "Birth: Ada"),
        ("id:1 a :Person .", "Person: 1"),
        ('id:2 a id:1 . id:1 :note "A class" .', "1"),
    ],
)
def test_a_term_goes_by_its_name_or_else_its_class_and_most_telling_value(tmp_path, facts, label):
    db = open_database(tmp_path / "store", True)
    try:
        db.oxigraph.load(PREFIXES + OTHERS + facts, ox.RdfFormat.TURTLE, to_graph=ox.NamedNode("urn:g"))
        assert describe(db, "urn:g", [ox.NamedNode("http://example.org/id/1")])[0].label == label
    finally:
        db.close()
