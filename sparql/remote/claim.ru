INSERT DATA { GRAPH <$claims> { <$graph> <urn:flora:vocab:holdsLinksOf> <$links> } }
