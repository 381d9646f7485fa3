"""`flora-store serve`: the HTTP routes, the schedule, and the channel that commands use meanwhile."""
