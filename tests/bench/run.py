"""Measure speed, and write the guide's page on it. `make bench` calls this."""

import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

import commands
import course
import peers
import psutil
import quiz
import reading
import scaling
import server
import teaching

from lib.report.words import num, table
from stochbook.engine.processes import cores

HERE = Path(__file__).parent
PACKAGES = (
    "numpy scipy papermill jupyter-book quantecon rebop numba scikit-learn simpy ciw "
    "python-calamine openpyxl"
)


def machine():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.is_file() else None
    versions = ", ".join(f"{name} {version(name)}" for name in PACKAGES.split())
    return (
        f"{cores()} cores of {model[1] if model else platform.machine()}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, {platform.system()}, "
        f"Python {platform.python_version()}, with {versions}"
    )


def comparison(rows, as_speed):
    def ratio(share):
        return (
            f"{num(1 / share, 3)}× faster"
            if as_speed and share < 1
            else f"{num(share, 2)} of the time"
        )

    lines = []
    for row in rows:
        times = num(row.ours, 3), num(row.theirs, 3)
        goal = row.goal and f"{ratio(row.goal)}: {'met' if row.ratio <= row.goal else '**missed**'}"
        lines.append((row.work, row.against, *times, ratio(row.ratio), goal or ""))
        print(*lines[-1], sep=" | ", flush=True)
    return table(("Work", "Against", "Ours (s)", "Theirs (s)", "Ratio", "Goal"), lines)


def _server():
    rows, a_class, memory = server.measure()
    return {"server": comparison(rows, as_speed=False), "a_class": a_class, "memory": memory}


def _teaching():
    rows = [(work, num(s, 3), num(size, 3)) for work, s, size in teaching.rows()]
    return {
        "teaching": table(("Work", "Time (s)", "Written (MB)"), rows),
        "quiz": comparison(quiz.rows(), as_speed=False),
    }


def _reading():
    workbook, memory = reading.compare()
    return {"reading": comparison([workbook], as_speed=True), "reading_memory": memory}


def _scaling():
    header = ("Simulator", "Runs", "Time (ms)", "Time grows by", "Most memory (MB)", "Kept (MB)")
    return {"scaling": table(header, scaling.rows())}


#: What fills each section of the page, by the name of the section's first field.
SECTIONS = {
    "machine": lambda: {"machine": machine()},
    "commands": lambda: {"commands": comparison(commands.rows(), as_speed=False)},
    "server": _server,
    "teaching": _teaching,
    "models": lambda: {"models": comparison(peers.rows(), as_speed=True)},
    "chapters": lambda: {
        "chapters": comparison(course.rows(), as_speed=True),
        "no_msm": course.why_no_msm(),
    },
    "reading": _reading,
    "scaling": _scaling,
}


def sections(page):
    return {text.partition("\n")[0]: text for text in re.split(r"(?m)^(?=## )", page)}


def main(*wanted):
    """Measure the sections that are named, or all. The others keep their text."""
    if unknown := set(wanted) - SECTIONS.keys():
        sys.exit(f"There is no section {', '.join(unknown)}. Choose from: {', '.join(SECTIONS)}.")
    path = HERE.parents[1] / "book/guide/speed.md"
    templates = sections((HERE / "speed.md.in").read_text("utf-8"))
    page = sections(path.read_text("utf-8"))
    for heading, template in templates.items():
        name = re.search(r"\{(\w+)\}", template)[1]
        if not wanted or name in ("machine", *wanted):
            page[heading] = template.format(**SECTIONS[name]())
            path.write_text("".join(page.get(heading, "") for heading in templates), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
