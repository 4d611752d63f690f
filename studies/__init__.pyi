from .catalogue import list_studies as list_studies
from .study import Study as Study
