"""The Oxigraph store: its graphs, the one write path, and what flora-store keeps in it."""
