"""`python -m graphstore`."""

from graphstore.cli.main import main

if __name__ == "__main__":
    main()
