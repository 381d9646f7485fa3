# Inserts or deletes quads with stored blank nodes, which SPARQL cannot name. A function looks up each term.
$verb { $template } WHERE {
  VALUES ?row { $rows }
  BIND($term(?row, 0) AS ?s)
  BIND($term(?row, 1) AS ?p)
  BIND($term(?row, 2) AS ?o)
  BIND($term(?row, 3) AS ?g)
}
