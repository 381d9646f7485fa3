# What CLEAR NAMED leaves to do where not all graphs can be named beforehand.
DELETE { GRAPH ?g { ?s ?p ?o } } WHERE {
  GRAPH ?g { ?s ?p ?o }
  FILTER(isBlank(?g) || !STRSTARTS(STR(?g), "urn:flora:") || STRSTARTS(STR(?g), "urn:flora:graph:"))
}
