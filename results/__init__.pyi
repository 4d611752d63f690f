from .case import CaseResult as CaseResult
from .checks import CheckResult as CheckResult
from .result import RunResult as RunResult
