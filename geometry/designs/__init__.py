"""The built-in designs, a folder for each device and a file for each part or assembly."""
