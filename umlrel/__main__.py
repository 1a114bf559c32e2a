"""`python -m umlrel` is the same as `umlrel`."""

from umlrel.cli import main

if __name__ == "__main__":
    main()
