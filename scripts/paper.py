"""The same as the installed command `uwlla-paper`."""

from uwlla.experiments.cli.paper import main

if __name__ == "__main__":
    main()
