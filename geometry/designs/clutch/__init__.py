"""The ankle's energy-recovery brake-clutch and its parts."""
