"""How other processes reach the service that holds a store."""
