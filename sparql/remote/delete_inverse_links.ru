DELETE { GRAPH <$graph> { ?s ?p ?node . ?node <http://www.w3.org/2002/07/owl#inverseOf> ?o } }
WHERE {
  VALUES (?s ?p ?o) { $rows }
  GRAPH <$graph> { ?s ?p ?node . ?node <http://www.w3.org/2002/07/owl#inverseOf> ?o }
}
