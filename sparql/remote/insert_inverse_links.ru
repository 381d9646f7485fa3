# The filter keeps a repeated request from adding a second blank node.
INSERT { GRAPH <$graph> { ?s ?p [ <http://www.w3.org/2002/07/owl#inverseOf> ?o ] } }
WHERE {
  VALUES (?s ?p ?o) { $rows }
  FILTER NOT EXISTS { GRAPH <$graph> { ?s ?p ?node . ?node <http://www.w3.org/2002/07/owl#inverseOf> ?o } }
}
