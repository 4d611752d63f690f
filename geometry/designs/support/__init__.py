"""The hinged leg support and its parts."""
