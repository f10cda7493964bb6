"""A UFL expression as text that is the same in every process, for a run's record."""

from collections.abc import Callable

from ufl.classes import (
    Argument,
    Division,
    Expr,
    FixedIndex,
    Indexed,
    MultiIndex,
    Power,
    Product,
    Sum,
    Variable,
)

_SIGNS = {Sum: " + ", Product: " * ", Division: " / ", Power: " ** "}


def formula(expression: Expr, name_of: Callable[[Expr], str | None]) -> str:
    """UFL's own text has counters in it. `name_of` names a function or constant, or gives None."""

    def text(node: Expr) -> str:
        if isinstance(node, MultiIndex):
            return ", ".join(str(index) if isinstance(index, FixedIndex) else "i" for index in node)
        if isinstance(node, Variable):
            return text(node.expression())
        if not node.ufl_operands:
            return "test" if isinstance(node, Argument) else name_of(node) or str(node)
        parts = [text(operand) for operand in node.ufl_operands]
        if sign := _SIGNS.get(type(node)):
            return f"({sign.join(sorted(parts) if isinstance(node, Sum | Product) else parts)})"
        if isinstance(node, Indexed):
            return f"{parts[0]}[{parts[1]}]"
        return f"{type(node).__name__}({', '.join(parts)})"

    return text(expression)
