"""The cam-driven knee extension assist and its parts."""
