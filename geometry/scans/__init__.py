"""From the scan of a residual limb to the surfaces of its socket. None of it needs CadQuery."""
