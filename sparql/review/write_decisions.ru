# Swaps decisions in one transaction. Quads take the place of #REMOVED and #ADDED.
DELETE DATA { #REMOVED
} ;
INSERT DATA { #ADDED
}
