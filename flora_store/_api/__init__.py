"""The Python API: `FloraStore`, and the operations behind its methods."""
