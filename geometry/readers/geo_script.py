"""Copies a `.geo` script with only the statements that draw.

A script is a program. Commands that reach the shell are refused, and those that mesh, write files
or wait are blanked. Line numbers stay as they were, so Gmsh's messages still fit the original.
"""

import re
from pathlib import Path

from geometry.errors import InputError
from geometry.readers.text import read_text

_COMMENT_OR_STRING = re.compile(r"""//[^\n]*|/\*.*?\*/|"[^"]*"|'[^']*'""", re.DOTALL)
_START = r"(?<![A-Za-z_])"
_SHELL = re.compile(_START + r"(System|SystemCall|NonBlockingSystemCall|OnelabRun)\b")
_IGNORED = re.compile(
    _START + r"(?:"
    r"(?:Mesh|Save|Print|Sleep|CreateDir)\b(?!\s*[.=\[,;}*/+-])[^;]*"
    r"|(?:Coherence\s+Mesh|(?:Refine|Recombine|Optimize|Adapt|Partition|Relocate)Mesh)\b[^;]*"
    r"|(?:SetOrder|Exit|Plugin|Printf)\b[^;]*"
    r"|General\s*\.[^;=]*=[^;]*"
    r");"
)
_OTHER_FILE = re.compile(_START + r"(Include|Merge|MergeWithBoundingBox|ShapeFromFile)\b([^;]*);")
_LITERAL = re.compile(r"""\s*\(?\s*(?:"([^"]*)"|'([^']*)')\s*\)?\s*""")
_CAD_SUFFIXES = {".brep", ".step", ".stp", ".iges", ".igs"}


def copy_script(path: Path, folder: Path) -> dict[str, Path]:
    """Copy a script and those that it includes into `folder`.

    Returns:
        The original of each copy, by the copy's name. The first is `path`.
    """
    originals: dict[str, Path] = {}

    def copy(script: Path, included_from: tuple[Path, ...]) -> str:
        if script.resolve() in included_from:
            raise InputError(f"{script} includes itself. Remove that Include.")
        name = f"{len(originals)}.geo"
        originals[name] = script
        text = read_text(script)
        # Searching `code` cannot be misled by words in comments and strings.
        code = _COMMENT_OR_STRING.sub(lambda found: _blank(found[0]), text)
        if shell := _SHELL.search(code):
            raise InputError(
                f"{_location(script, shell)}: {shell[1]} would run a shell command, which a "
                "floor plan may not. Remove it."
            )
        edits = [(found.span(), "") for found in _IGNORED.finditer(code)]
        for found in _OTHER_FILE.finditer(code):
            other = _named_file(script, found, text)
            if other.suffix.lower() in _CAD_SUFFIXES and found[1] != "Include":
                other_name = f"{name}-{found.start()}{other.suffix.lower()}"
                (folder / other_name).write_bytes(other.read_bytes())
            else:
                other_name = copy(other, (*included_from, script.resolve()))
            argument = f'("{other_name}")' if found[1] == "ShapeFromFile" else f' "{other_name}"'
            edits.append((found.span(2), argument))
        for (start, end), new in sorted(edits, reverse=True):
            text = text[:start] + new + "\n" * text.count("\n", start, end) + text[end:]
        # Gmsh drops a last line that has no line break.
        (folder / name).write_text(text + "\n", encoding="utf-8")
        return name

    copy(path, ())
    return originals


def _named_file(script: Path, statement: re.Match[str], text: str) -> Path:
    literal = _LITERAL.fullmatch(text, *statement.span(2))
    if not literal:
        raise InputError(
            f"{_location(script, statement)}: the file name after {statement[1]} is computed, so "
            "it cannot be checked. Write it out in quotes."
        )
    path = script.parent / (literal[1] or literal[2] or "").replace("\\", "/")
    if not path.is_file():
        raise InputError(
            f"{_location(script, statement)}: there is no file {path}. Check the path."
        )
    return path


def _blank(text: str) -> str:
    """Spaces in place of a comment, or of a string, which keeps one quote to mark its place."""
    return (" " if text.startswith("/") else '"') + re.sub(r"[^\n]", " ", text[1:])


def _location(script: Path, found: re.Match[str]) -> str:
    return f"{script}, line {found.string.count('\n', 0, found.start()) + 1}"
