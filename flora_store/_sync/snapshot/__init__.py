"""One alignment's graphs as the engine sees them, with what is known beforehand."""
