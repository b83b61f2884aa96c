"""The command line. A command's module imports what is heavy inside `run`, so that --help is quick."""
