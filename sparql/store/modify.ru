# A user's DELETE/INSERT, written anew. The extra braces keep their WHERE clause from going on into
# another operation, and the bindings vet and watch each of its solutions.
$graph
DELETE { $deleted } INSERT { $inserted } $dataset WHERE {
  { $where
  }
  $bindings
}
