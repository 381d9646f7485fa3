# Has an operation parsed and not run: on an empty store, the DROP fails first.
DROP GRAPH <urn:flora:none> ;
$operation
