"""The transfemoral prosthesis and its parts."""
