"""Evaluates a function of a UFL density for many densities at once, without compiling it."""

from collections.abc import Callable
from typing import Any

import basix.ufl
import numpy as np
import scipy.special
import ufl
from ufl.algorithms import expand_derivatives
from ufl.classes import Expr, ScalarValue, Variable, Zero

from geometry.support.arrays import Floats


class _Symbol(ufl.Constant):
    def evaluate(self, *_: object, **__: object) -> float:
        """UFL itself would try for ever to make a number of it, as for `math.exp`."""
        raise ValueError("it takes the density for a number")


DENSITY_SYMBOL = _Symbol(ufl.Mesh(basix.ufl.element("Lagrange", "triangle", 1, shape=(2,))))

_OPERATORS: dict[str, Callable[..., Any]] = {
    **{
        name.capitalize(): getattr(np, name)
        for name in ("power", "abs", "sqrt", "exp", "cos", "sin", "tan", "cosh", "sinh", "tanh")
    },
    **{name.capitalize(): getattr(np, name) for name in ("acos", "asin", "atan", "atan2")},
    "Sum": np.add,
    "Product": np.multiply,
    "Division": np.divide,
    "Ln": np.log,
    "Erf": scipy.special.erf,
    "MinValue": np.minimum,
    "MaxValue": np.maximum,
    "Conditional": np.where,
    "LT": np.less,
    "LE": np.less_equal,
    "GT": np.greater,
    "GE": np.greater_equal,
    "EQ": np.equal,
    "NE": np.not_equal,
    "AndCondition": np.logical_and,
    "OrCondition": np.logical_or,
    "NotCondition": np.logical_not,
    "Real": np.real,
    "Conj": np.conj,
}


def evaluate(expression: Expr, densities: Floats) -> Floats:
    """The value of an expression of `DENSITY_SYMBOL` at each density.

    Raises:
        ValueError: if it depends on anything else, or is no single number.
    """
    known: dict[Expr, Any] = {DENSITY_SYMBOL: densities}

    def value(node: Expr) -> Any:
        if node not in known:
            known[node] = work_out(node)
        return known[node]

    def work_out(node: Expr) -> Any:
        if isinstance(node, ScalarValue | Zero):
            return float(node)
        if isinstance(node, Variable):
            return value(node.expression())
        if (name := type(node).__name__) not in _OPERATORS:
            raise ValueError(f"it holds {node} ({name}), and may depend on the density alone")
        return _OPERATORS[name](*map(value, node.ufl_operands))

    if expression.ufl_shape:
        raise ValueError("it gives a vector, and not a number")
    with np.errstate(all="ignore"):
        return value(expand_derivatives(expression)) + np.zeros_like(densities)
