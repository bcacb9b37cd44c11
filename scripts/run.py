"""The same as the installed command `uwlla`."""

from uwlla.experiments.cli.run import main

if __name__ == "__main__":
    main()
