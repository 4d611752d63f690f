from .errors import ComputeError as ComputeError
from .errors import InputError as InputError
from .errors import LimbwrightError as LimbwrightError
from .person import Person as Person
