# Deletes part of a graph. A transaction is held in memory, so a large graph goes in several.
DELETE { $pattern } WHERE { SELECT * { $pattern } LIMIT $limit }
