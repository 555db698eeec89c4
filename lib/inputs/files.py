"""Reading a user's text file, however it was saved, and parameter files in particular."""

import codecs
from pathlib import Path
from typing import Any

import yaml

from lib.inputs.errors import InputError, require

PARAMETER_FILE_BYTES = 1_000_000
DEEPEST_NESTING = 8
#: YAML is slow to read: this many values take seconds. Larger tables belong in a data file.
MOST_VALUES = 100_000


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    require(len(content) <= limit, f"{path} is too large: the limit is {limit / 1e6:g} MB.")
    return content


def decode(content: bytes) -> tuple[str, str]:
    """The text, with every line ending in a line feed, and the name of its encoding."""
    head = content[:400]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "UTF-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "UTF-16"
    elif head.count(0) > len(head) / 4:  # UTF-16 with no mark: Latin text is half zero bytes
        encoding = "UTF-16-LE" if head[1::2].count(0) > head[::2].count(0) else "UTF-16-BE"
    else:
        encoding = "UTF-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        encoding = "Windows-1252"
        text = content.decode(encoding, errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), encoding


class _TextLoader(yaml.BaseLoader):
    """Keeps every value as text, for its declared type to parse. Refuses what hides a mistake."""

    depth = values = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        mark = self.peek_event().start_mark
        if self.check_event(yaml.AliasEvent):
            raise yaml.MarkedYAMLError(problem="aliases (*name) are not allowed", problem_mark=mark)
        if self.depth > DEEPEST_NESTING:
            raise yaml.MarkedYAMLError(problem="lists are nested too deeply", problem_mark=mark)
        self.values += 1
        if self.values > MOST_VALUES:
            problem = f"there are more than {MOST_VALUES:,} values"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=mark)
        self.depth += 1
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        mapping = super().construct_mapping(node, deep)
        seen = set()
        for key, _ in node.value:
            if key.value in seen:
                problem = f"{key.value} is set twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value)
        return mapping


def load_yaml(text: str) -> Any:
    """YAML or JSON as nested lists and mappings of text."""
    loader = _TextLoader(text)
    try:
        return loader.get_single_data()
    except (ValueError, OverflowError):  # PyYAML lets these through, as for "\UFFFFFFFF"
        problem, mark = "this is not a valid escape or directive", loader.get_mark()
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=mark) from None


def read_parameter_file(path: Path) -> dict[str, Any]:
    """The names and unparsed values in a YAML or JSON file."""
    text, _ = decode(read_bytes(path, PARAMETER_FILE_BYTES))
    try:
        content = load_yaml(text.expandtabs(4).replace("\xa0", " "))
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}. Expected YAML or JSON.") from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not a text file. Expected YAML or JSON.") from None
    if not content:
        return {}
    require(isinstance(content, dict), f"{path} must hold lines of the form 'name: value'.")
    return content
