"""`scanstation doctor`: checks the installation, and names the cure for each fault."""

import argparse
import os
from pathlib import Path

from appliance.cli.arguments import print_result

_FAULTY = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="a settings file, in TOML")
    parser.add_argument("--beep", action="store_true", help="sound the buzzer")
    parser.add_argument("--flash", action="store_true", help="flash each LED in turn")


def run(args: argparse.Namespace) -> int:
    from appliance.doctor.examination import examine  # Not for every other command to wait for.
    from appliance.doctor.machine import Machine

    os.environ.setdefault("LIBCAMERA_LOG_LEVELS", "*:ERROR")
    levels = []
    for check, finding in examine(args.config, Machine(), beep=args.beep, flash=args.flash):
        print_result([f"{finding.lines(check)}\n"])
        levels.append(finding.level)
    print_result([f"\nFaults: {levels.count('FAULT')}. Warnings: {levels.count('warn')}.\n"])
    return _FAULTY if "FAULT" in levels else 0
