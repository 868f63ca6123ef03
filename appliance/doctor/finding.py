"""What a check has found, and how it is printed."""

from dataclasses import dataclass
from typing import Literal

from appliance.core.printable import printable

Level = Literal["ok", "skip", "warn", "FAULT"]


@dataclass(frozen=True)
class CheckResult:
    """The outcome of one check, with its cure if something is wrong."""

    level: Level
    detail: str
    cure: str = ""

    def lines(self, check: str) -> str:
        head = f"{self.level:<6}{check:<13}"
        cure = f"\n{'':<{len(head)}}Cure: {printable(self.cure)}" if self.cure else ""
        return f"{head}{printable(self.detail)}{cure}"


def ok(detail: str) -> CheckResult:
    return CheckResult("ok", detail)


def skip(reason: str) -> CheckResult:
    return CheckResult("skip", reason)


def warn(detail: str, cure: str) -> CheckResult:
    """The station scans all the same."""
    return CheckResult("warn", detail, cure)


def fault(detail: str, cure: str) -> CheckResult:
    return CheckResult("FAULT", detail, cure)


def fault_from(message: str, usual_cure: str) -> CheckResult:
    """The devices' own messages have the form "cause; cure", where they know one."""
    cause, _, cure = message.rpartition("; ")
    return fault(cause, cure) if cause else fault(message, usual_cure)
