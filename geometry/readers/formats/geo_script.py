"""Copies a `.geo` script with only the statements that draw.

A script is a program. Commands that reach the shell are refused, and those that mesh, write files
or wait are left out. The copy is rebuilt from tokens, so Gmsh sees nothing that was not checked.
"""

from collections.abc import Mapping
from pathlib import Path

from geometry.readers.drawings.text import require_small
from geometry.readers.formats.geo_constants import set_constants
from geometry.readers.formats.geo_tokens import Token, end_of, script_of, text_at, tokens_of
from geometry.readers.formats.gmsh_file import copy_mesh
from geometry.support import limits
from geometry.support.errors import InputError

_SHELL = {"System", "SystemCall", "NonBlockingSystemCall", "OnelabRun", "ExternalProcess"}
_COMPUTED_NAMES = {"StringToName", "S2N"}
_IGNORED_KEYWORDS = {
    *("Exit", "Plugin", "Printf", "SetOrder", "RefineMesh", "RecombineMesh", "OptimizeMesh"),
    *("AdaptMesh", "PartitionMesh", "RelocateMesh"),
}
_IGNORED_COMMANDS = {"Mesh", "Save", "Print", "Sleep", "CreateDir", "SetName"}
"""These are no keywords, so they may also name a variable or a set of options."""
_FILE_COMMANDS = {"Include", "Merge", "MergeWithBoundingBox"}
_FILE_FUNCTIONS = {"ShapeFromFile", "ListFromFile", "FileExists"}
_CAD_SUFFIXES = {".brep", ".step", ".stp", ".iges", ".igs"}
_BACKDROP_SUFFIXES = {".png", ".jpg", ".jpeg", ".pos"}
_STATEMENT_STARTS = (
    *("=", "Physical", "Include", "Merge", "Call", "If", "For", "Translate", "Rotate", "Dilate"),
    *("BooleanDifference", "BooleanUnion", "BooleanFragments", "BooleanIntersection", "Delete"),
)


def copy_script(path: Path, folder: Path, define: Mapping[str, float | str]) -> dict[str, Path]:
    """Copy a script and the files that it uses into `folder`, with new values for constants.

    Returns:
        The original of each copy, by the copy's name. The first is `path`.
    """
    copier = _Copier(folder)
    copier.script(path, ())
    set_constants(path, list(copier.scripts.values()), define)
    for name, tokens in copier.scripts.items():
        (folder / name).write_text(script_of(tokens), encoding="utf-8")
    return copier.originals


class _Copier:
    """Gives every file a name of our own, so that none brings along a side file of options."""

    def __init__(self, folder: Path) -> None:
        self.originals: dict[str, Path] = {}
        self.scripts: dict[str, list[Token]] = {}
        self._names: dict[tuple[Path, str], str] = {}
        self._folder = folder
        self._bytes = 0

    def script(self, path: Path, within: tuple[Path, ...]) -> str:
        if path.resolve() in within or len(within) > limits.DEEPEST_NESTING:
            raise InputError(f"{path} includes itself, or is nested too deep. Remove that Include.")
        name = self._name(path, ".geo")
        if name not in self.scripts:
            self.scripts[name] = self._drawing_part(path, (*within, path.resolve()))
        return name

    def _name(self, path: Path, suffix: str) -> str:
        key = (path.resolve(), suffix)
        if key not in self._names:
            require_small(path, beside=self._bytes)
            self._bytes += path.stat().st_size
            self._names[key] = f"{len(self._names)}{suffix}"
            self.originals[self._names[key]] = path
        return self._names[key]

    def _drawing_part(self, script: Path, within: tuple[Path, ...]) -> list[Token]:
        tokens, kept, index = tokens_of(script), [], 0
        _require_harmless(script, tokens)
        while index < len(tokens):
            word, line = tokens[index].text, tokens[index].line
            if _is_ignored(tokens, index):
                index = _end_of_ignored(script, tokens, index) + 1
            elif word in _FILE_FUNCTIONS or (
                word in _FILE_COMMANDS and _has_argument(tokens, index)
            ):
                other, index = _named_file(script, tokens, index)
                kept.append(Token("call", self._call(word, other, within), line))
            else:
                kept.append(tokens[index])
                index += 1
        return kept

    def _call(self, word: str, path: Path, within: tuple[Path, ...]) -> str:
        """The statement or expression that uses the copy of a file."""
        suffix = path.suffix.lower()
        if word == "FileExists":
            return str(int(path.exists()))
        if word.startswith("Merge") and suffix in _BACKDROP_SUFFIXES:
            return ""
        if word == "ListFromFile" or (word != "Include" and suffix in _CAD_SUFFIXES):
            name = self._name(path, ".txt" if word == "ListFromFile" else suffix)
            (self._folder / name).write_bytes(path.read_bytes())
        elif word != "Include" and suffix == ".msh":
            name = self._name(path, suffix)
            copy_mesh(path, self._folder / name)
        else:
            name = self.script(path, within)
        return f'{word}("{name}")' if word in _FILE_FUNCTIONS else f'{word} "{name}";'


def _require_harmless(script: Path, tokens: list[Token]) -> None:
    for _, text, line in tokens:
        if text in _SHELL:
            raise InputError(
                f"{script}, line {line}: {text} would run a shell command, which a floor plan may "
                "not. Remove it."
            )
        if text in _COMPUTED_NAMES:
            raise InputError(
                f"{script}, line {line}: {text} computes a name, which cannot be checked. Write "
                "the name out, or use name~{index}."
            )


def _has_argument(tokens: list[Token], index: int) -> bool:
    return any(after.kind != "sign" or after.text == "(" for after in tokens[index + 1 : index + 2])


def _is_ignored(tokens: list[Token], index: int) -> bool:
    word = tokens[index].text
    if word in ("General", "Solver"):  # some of these options name files to write or to run
        second, fourth = text_at(tokens, index + 1), text_at(tokens, index + 3)
        return second == "[" or (second == "." and fourth in ("=", "."))
    if word == "Coherence":
        return text_at(tokens, index + 1) == "Mesh"
    return word in _IGNORED_KEYWORDS or (word in _IGNORED_COMMANDS and _has_argument(tokens, index))


def _end_of_ignored(script: Path, tokens: list[Token], index: int) -> int:
    """Without its semicolon, a statement would take the next one with it, perhaps a wall."""
    end = end_of(tokens, index, ())
    later = next((i for i in range(index, end) if tokens[i].line > tokens[index].line), end)
    if end_of(tokens, later, _STATEMENT_STARTS) < end:
        raise InputError(
            f"{script}, line {tokens[index].line}: end the statement with a semicolon."
        )
    return end


def _named_file(script: Path, tokens: list[Token], index: int) -> tuple[Path, int]:
    """The file that a command or function names, and the index after it."""
    word, line = tokens[index].text, tokens[index].line
    is_function = word in _FILE_FUNCTIONS
    end = end_of(tokens, index + 2, (")", "]")) if is_function else end_of(tokens, index, ())
    argument = [t for t in tokens[index + 1 : end] if t.text not in ("(", ")", "[")]
    if [token.kind for token in argument] != ["string"]:
        raise InputError(
            f"{script}, line {line}: the file name after {word} is computed, so it cannot be "
            "checked. Write it out in quotes, and end the statement with a semicolon."
        )
    path = script.parent / argument[0].text[1:-1].replace("\\", "/")
    is_backdrop = word.startswith("Merge") and path.suffix.lower() in _BACKDROP_SUFFIXES
    if word != "FileExists" and not is_backdrop and not path.is_file():
        raise InputError(f"{script}, line {line}: there is no file {path}. Check the path.")
    return path, end + 1
