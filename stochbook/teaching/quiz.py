"""A Moodle question bank with one question for each variant of a chapter."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lib.inputs import require
from lib.inputs.parameters import spell
from stochbook import console
from stochbook.engine.chapter import Chapter, Notebook, results, results_file, shown, title
from stochbook.engine.dispatch import run_all
from stochbook.engine.tasks import Outcome, Task, needs_kernel
from stochbook.files import Output
from stochbook.teaching import asking, cloze, key, moodle, student, variants
from stochbook.teaching.given import Given
from stochbook.teaching.outcomes import succeeded

#: So many variants are run under a second seed, to learn whether the others must be.
PROBES = 2
#: A variant that repeats an earlier one is drawn again, at most so often.
REDRAWS = 20
#: Each question holds its own copy of the data.
DATA_BYTES = 50_000_000
_NO_GAP = (
    "has no number for a gap. A quiz asks for the results that report.answer names, "
    "unless they depend on the student's own random data."
)

Asked = dict[str, list[key.Item]]


@dataclass(frozen=True)
class _Solved:
    solution: Notebook
    given: Given
    files: dict[str, bytes]


def write(
    chapter: Chapter,
    count: int,
    vary: Mapping[str, str],
    fixed: Mapping[str, Any],
    seed: int,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
) -> Path:
    """Write the bank in `out`, beside those of other chapters, and return its path."""
    options = variants.choices(chapter, vary, fixed)
    drawn = _drawn(chapter, options, fixed, seed, count)
    read: dict[Path, bytes] = {}
    tasks = [Task.pack(chapter, changed, read) for changed in drawn]
    folder, file = Output(out, f"quiz-{chapter.name}"), f"{chapter.name}.xml"
    folder.check([file])

    solved: dict[int, _Solved] = {}
    for k, one in console.tracked(_each(_solve, tasks, jobs, scheduler), count, "Solving"):
        console.warn_of_disagreement(results(one.solution), f" in variant {k + 1}")
        _require_room(one.files, count)
        solved[k] = one
    student.warn_of_lost(solved[0].given)
    asked = _asked_of_all(tasks, [solved[k].solution for k in range(count)], jobs, scheduler)
    _warn_of_equal_answers(asked)

    questions = []
    for k, items in enumerate(asked):
        require(items, f"Variant {k + 1} of {chapter.name} {_NO_GAP}")
        name, one = _name(k, tasks[k], options), solved[k]
        questions.append(cloze.question(name, one.solution, items, one.given, one.files))
    folder.publish({file: moodle.bank(title(chapter.notebook()).replace("$", ""), questions)})
    return out / file


def _drawn(
    chapter: Chapter,
    options: Mapping[str, list[str]],
    fixed: Mapping[str, Any],
    seed: int,
    count: int,
) -> list[dict[str, Any]]:
    """Variants that differ if they can. A larger `count` keeps those of a smaller one."""
    drawn, seen = [], set()
    for number in range(count):
        for attempt in range(REDRAWS):
            changed = variants.variant(chapter, options, fixed, seed, f"quiz {number} {attempt}")
            if (values := repr({**changed, "seed": 0})) not in seen:
                break
        drawn.append(changed)
        seen.add(values)
    if len(seen) < count:
        console.err.print(
            f"Warning: only {len(seen)} of the {count} variants have different values. "
            "A wider --vary gives more."
        )
    return drawn


def _each(
    work: Callable[[Task], Outcome],
    tasks: Sequence[Task],
    jobs: int | None,
    scheduler: str | None,
    first: int = 0,
) -> Iterator[tuple[int, Outcome]]:
    """The place and the outcome of each task from the `first` on, as they finish."""
    for k, outcome in run_all(work, tasks[first:], jobs, scheduler):
        yield first + k, succeeded(outcome, f"Variant {first + k + 1}")


def _solve(task: Task) -> _Solved:
    if needs_kernel(task.chapter):
        return _Solved(task.notebook(), *task.apart(_given))
    return task.apart(_solve_here)


def _solve_here(task: Task) -> _Solved:
    return _Solved(asking.here(task), *_given(task))


def _given(task: Task) -> tuple[Given, dict[str, bytes]]:
    """What a student is given, and its files. Data that are handed out replace their file."""
    given = student.prepared(task.chapter, task.changed)[1]
    named = {each.value for each in given.parameters if task.chapter.takes_file(each.name)}
    files = {name: content for name, content in task.files.items() if name in named}
    return given, files | given.tables() | dict(given.helpers)


def _require_room(files: Mapping[str, bytes], count: int) -> None:
    size = sum(map(len, files.values()))
    require(
        size * count <= DATA_BYTES,
        f"Each question holds its data, and {count} times {size / 1e6:.3g} MB is over the limit of "
        f"{DATA_BYTES / 1e6:.0f} MB. Give fewer --variants, or less data.",
    )


def _asked_of_all(
    tasks: Sequence[Task], solutions: Sequence[Notebook], jobs: int | None, scheduler: str | None
) -> list[Asked]:
    """What each variant asks.

    A second run shows which results are random. If it changes nothing that the first variants
    ask, then no other is run twice.
    """
    asked = [_asked(solution, solution) for solution in solutions]
    if not asked[0] or "seed" not in tasks[0].chapter.declared:
        return asked

    def again(upto: int, first: int) -> Iterator[tuple[int, Asked]]:
        seconds = list(map(_reseeded, tasks[:upto], solutions))
        for k, second in _each(asking.elsewhere, seconds, jobs, scheduler, first):
            yield k, _asked(solutions[k], second)

    checked = dict(again(PROBES, 0))
    if len(tasks) > PROBES and any(items != asked[k] for k, items in checked.items()):
        rest = again(len(tasks), PROBES)
        checked.update(console.tracked(rest, len(tasks) - PROBES, "Trying another seed"))
    return [checked.get(k, items) for k, items in enumerate(asked)]


def _reseeded(task: Task, solution: Notebook) -> Task:
    chapter, changed = key.reseeded(task.chapter, task.changed, _parameters(solution))
    return replace(task, chapter=chapter, changed=changed)


def _parameters(solution: Notebook) -> dict[str, Any]:
    return json.loads(results_file(solution))["parameters"]


def _asked(solution: Notebook, second: Notebook) -> Asked:
    """The key's items by result, less each simulation for which the exact value would pass."""
    if not any(shown(solution, "answer")):
        return {}
    found, asked = results(solution), Asked()
    for item in key.items(solution, _parameters(solution), results(second)):
        result = item.result if item.result in found else item.result.rpartition(".")[0]
        if item.kind == "exact" or "exact" not in found[result]:
            asked.setdefault(result, []).append(item)
    return asked


def _warn_of_equal_answers(asked: Sequence[Asked]) -> None:
    answers = {
        tuple(item.answer for items in one.values() for item in items if item.kind == "exact")
        for one in asked
    }
    if len(asked) > 1 and len(answers) == 1 and () not in answers:
        console.err.print(
            "Warning: every variant has the same exact answers. "
            "Give --vary a parameter on which they depend."
        )


def _name(k: int, task: Task, varied: Mapping[str, object]) -> str:
    """Only teachers see a name. With its values, `stochbook run` gives the whole solution."""
    declared = task.chapter.declared
    names = dict.fromkeys([*varied, *declared.keys() & {"seed"}])
    values = (f"{n}={spell(task.changed.get(n, declared[n].default))}" for n in names)
    return f"{task.chapter.name} {k + 1:03}: {' '.join(values)}"
