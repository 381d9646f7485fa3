# Inserts or deletes quads that have no blank nodes.
$verb DATA {
$quads
}
