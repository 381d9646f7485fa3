"""`python -m flora_store` is the command line."""

from flora_store._cli import main

main()
