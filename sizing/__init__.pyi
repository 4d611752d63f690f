from .linkage import FourBar as FourBar
