"""One command a file. Each has a function named `command`, and imports little until it runs."""
