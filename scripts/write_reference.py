"""Writes the manual's pages of model keys, flags and Python names, each from its one definition.

Usage: python scripts/write_reference.py LOLIGO [--check], with the Python package installed. `--check` writes nothing,
and fails if a page is out of date.
"""

import ast
import inspect
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import loligo

ROOT = Path(__file__).resolve().parents[1]
Schema = dict[str, Any]
# Those methods of a model that Python calls by itself, and that a user should know of.
SPECIAL = ("__init__", "__getitem__", "__eq__")


def printed(program: str, *arguments: str) -> str:
    unwrapped = os.environ | {"COLUMNS": "10000"}
    return subprocess.run([program, *arguments], env=unwrapped, capture_output=True, text=True, check=True).stdout


def table(headings: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in [headings, *rows]]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def forms_of(schema: Schema) -> list[Schema]:
    return [form for choice in schema["anyOf"] for form in forms_of(choice)] if "anyOf" in schema else [schema]


def table_within(schema: Schema, name: str) -> tuple[str, Schema] | None:
    """The heading and the keys of the table that stands at the key `name`, if one does."""
    forms = forms_of(schema)
    first = forms_of(forms[0]["items"])[0] if "items" in forms[0] else forms[0]
    if isinstance(first.get("additionalProperties"), dict):
        return table_within(first["additionalProperties"], f"{name}.NAME")
    if "properties" in first:
        return f"{name}.0" if "items" in forms[0] else name, first["properties"]
    return None


def value_in_words(schema: Schema) -> str:
    forms = forms_of(schema)
    one = forms_of(forms[0]["items"])[0] if "items" in forms[0] else forms[0]
    if "enum" in one:
        words = ", ".join(f"`{choice}`" for choice in one["enum"])
    elif "examples" in one:
        words = f"as `{one['examples'][0]}`"
    else:
        kind: str = one["type"][0] if isinstance(one["type"], list) else one["type"]
        words = {"string": "text", "boolean": "true or false", "integer": "whole number", "object": "table"}.get(
            kind, kind
        )
    more = ["a list"] * ("items" in forms[0]) + ["a formula"] * ("formula" in forms[-1].get("properties", {}))
    return "; or ".join([words, *more])


def tables_of_keys(name: str, keys: Schema, shown: dict[str, str]) -> Iterator[str]:
    """A table that stands in several places is shown at the first."""
    rows, inner = [], []
    for key, schema in keys.items():
        value = value_in_words(schema)
        if within := table_within(schema, f"{name}.{key}".lstrip(".")):
            first = shown.setdefault(json.dumps(within[1]), within[0])
            value = f"[`{first}`](#{first.replace('.', '').lower()})"
            inner += [within] * (first == within[0])
        rows.append([f"`{key}`", value, schema["description"].replace("*", "\\*")])
    yield (f"## `{name}`\n\n" if name else "") + table(["key", "value", "meaning"], rows)
    for heading, own in inner:
        yield from tables_of_keys(heading, own, shown)


def keys_page(program: str) -> list[str]:
    start = """# Model keys

To change a key, write it in a [model file](models.md), or give its whole name on the command line:
`--set stimulus.0.current=2uA`. A `0` in a name counts the members of a list such as `[[stimulus]]`, and `NAME` is one
that you choose. Any unit of the right kind will do, and [a formula](fibres.md#gradients) varies along the cell.
`loligo check MODEL` shows the value of every key that you left out."""
    return [start, *tables_of_keys("", json.loads(printed(program, "schema"))["properties"], {})]


def flags_in(section: str) -> list[list[str]]:
    """Those of one section of a command's help."""
    entries = re.findall(r"^ {2,6}([-<\[]\S*(?: \S+)*)(.*\n(?: {10}.*\n|\n)*)", section + "\n", re.MULTILINE)
    as_cell = re.compile(r"([<*])")
    rows = [[f"`{flag}`", as_cell.sub(r"\\\1", " ".join(words.split()))] for flag, words in entries]
    return [[flag, re.sub(r" - ([\w-]+): ", r"<br>`\1`: ", words)] for flag, words in rows if "--help" not in flag]


def commands_of(program: str, words: list[str], shared: dict[str, dict[str, str]]) -> Iterator[str]:
    """The flags of figures, and the general ones, are added to `shared`."""
    about, *parts = re.split(r"^([A-Z][\w ]*):(?=\n| loligo)", printed(program, *words, "--help"), flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    for name in re.findall(r"^  (?!help)([a-z-]+) ", sections.get("Commands", ""), re.MULTILINE):
        yield from commands_of(program, [*words, name], shared)
    if "Commands" in sections:
        return
    for title in ("Figure", "General"):
        for flag, meaning in flags_in(sections.pop(title, "")):
            shared[title].setdefault(flag, meaning)
    sections.pop("Options of the measures", None)
    usage = sections.pop("Usage").strip()
    examples = (sections.pop("Examples", "") + sections.pop("Example", "")).strip().replace("\n  ", "\n")
    examples = re.sub(r"(?<!\n)\n(?!loligo|\n)", " ", examples)
    rows = [row for section in sections.values() for row in flags_in(section)]
    yield f"## {' '.join(words)}\n\n{about.strip()}\n\n```console\n{usage}\n```"
    yield from [table(["argument", "meaning"], rows)] * bool(rows)
    yield from [f"```console\n{examples}\n```"] * bool(examples)


def flags_page(program: str) -> list[str]:
    start = """# Flags

`loligo COMMAND --help` prints what this page has on that command. [Commands](commands.md) says which one does what.
Every command also has the [general flags](#general), and one that draws has [those of a figure](#figure).
One that names a `MEASURE` takes the flags of that measure too."""
    shared: dict[str, dict[str, str]] = {"Figure": {}, "General": {}}
    commands = list(commands_of(program, [], shared))
    tables = {title: table(["flag", "meaning"], [[*row] for row in flags.items()]) for title, flags in shared.items()}
    return [start, *commands, *(f"## {title}\n\n{flags}" for title, flags in tables.items())]


def explained(own: Any) -> str:
    """Its docstring, with the arguments as a list."""
    text, _, arguments = (inspect.getdoc(own) or "").partition("Args:")
    listed = re.sub(r"\n    (\w+): ", r"\n- `\1`: ", arguments.replace("\n        ", " ").replace("*", "\\*"))
    return f"{text.strip()}\n{listed}".strip()


def function_entry(name: str, function: Any) -> str:
    """Annotations are strings, which a signature would show in quotes."""
    signature = re.sub(r"(: |-> )(['\"])(.*?)\2", r"\1\3", str(inspect.signature(function)))
    call = name + re.sub(r"\(self(, )?|\(", "(", signature, count=1).replace("_results.", "")
    if len(call) > 100:
        call = re.sub(r", (?=\*|\w+[:=])", ",\n    ", call.replace("(", "(\n    ", 1)).replace(") ->", "\n) ->")
    return f"```console\n{call}\n```\n\n{explained(function)}"


def attributes_of(kind: type) -> list[str]:
    """With those of its private bases, which the manual does not list."""
    if issubclass(kind, BaseException):
        return []
    kinds = [kind, *(base for base in kind.__mro__[1:] if base.__name__.startswith("_"))]
    bodies = [ast.parse(inspect.getsource(own)).body[0] for own in kinds]
    nodes = [node for body in bodies for part in ast.iter_child_nodes(body) for node in [part, *in_branch(part)]]
    declared = [(ast.unparse(own.target), own.annotation) for own in nodes if isinstance(own, ast.AnnAssign)]
    return [f"`{name}: {ast.unparse(kind)}`".replace(": Any", "") for name, kind in declared if name[0] != "_"]


def in_branch(node: ast.AST) -> list[ast.stmt]:
    return node.body if isinstance(node, ast.If) else []


def class_entry(kind: type) -> Iterator[str]:
    yield explained(kind)
    if base := next((base for base in kind.__mro__[1:] if base.__name__ in loligo.__all__), None):
        yield f"It has all that [`{base.__name__}`](#{base.__name__.lower()}) has."
    if attributes := attributes_of(kind):
        yield f"Attributes: {', '.join(attributes)}."
    for name, member in vars(kind).items():
        if isinstance(member, property):
            yield f"### {kind.__name__}.{name}\n\n{explained(member)}"
        elif inspect.isroutine(member) and (not name.startswith("_") or (kind is loligo.Model and name in SPECIAL)):
            yield f"### {kind.__name__}.{name}".replace("__", "\\_\\_")
            yield function_entry(name, getattr(kind, name))


def aliases() -> dict[str, str]:
    """The docstring of each type that is only a name."""
    found = {}
    for file in (ROOT / "python/loligo").glob("*.py"):
        body = ast.parse(file.read_text()).body
        for node, after in zip(body, body[1:], strict=False):
            if isinstance(node, ast.AnnAssign) and isinstance(after, ast.Expr):
                found[ast.unparse(node.target)] = ast.literal_eval(after.value)
    return found


def python_page() -> list[str]:
    start = """# Python's names

`help(loligo.Model)` and the like print what this page has. To learn the package, start from [its page](python.md)."""
    types = aliases()
    entries = [start]
    names = sorted(
        set(loligo.__all__) - {*types, "__version__"}, key=lambda own: (own[0].isupper(), own != "Model", own)
    )
    for name in names:
        own = getattr(loligo, name)
        entries += [f"## {name}", *(class_entry(own) if inspect.isclass(own) else [function_entry(name, own)])]
    rows = [[f"`{name}`", words] for name, words in sorted(types.items()) if name in loligo.__all__]
    return [*entries, "## Types of arguments", table(["type", "meaning"], rows)]


def main(program: str, only_check: bool) -> None:
    pages = {"keys.md": keys_page(program), "flags.md": flags_page(program), "python-names.md": python_page()}
    for name, parts in pages.items():
        path, text = ROOT / "docs" / name, "\n\n".join([*parts, "<!-- Written by scripts/write_reference.py. -->\n"])
        if not only_check:
            path.write_text(text)
        elif path.read_text() != text:
            sys.exit(f"docs/{name} is out of date: run scripts/write_reference.py")


if __name__ == "__main__":
    main(sys.argv[1], "--check" in sys.argv)
