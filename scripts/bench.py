"""The same as the installed command `uwlla-bench`."""

from uwlla.measure.cli import main

if __name__ == "__main__":
    main()
