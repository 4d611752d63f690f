from .case import CaseResult as CaseResult
from .checks import CheckResult as CheckResult
from .report import write_report as write_report
from .result import RunResult as RunResult
