"""The same as the installed command `uwlla-bench`."""

from uwlla.cli.bench import main

if __name__ == "__main__":
    main()
