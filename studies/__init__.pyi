from .catalogue import list_studies as list_studies
from .convergence import converge as converge
from .convergence_result import Convergence as Convergence
from .study import Study as Study
