"""The `limbwright` command: argument parsing and terminal output."""
