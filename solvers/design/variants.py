"""Makes the cases of a comparison: layouts, times the values of a sweep, times blocked exits."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain, product
from typing import Any

from geometry.scenario import Scenario
from geometry.scenario.parts import Closure
from geometry.support.errors import InputError, UnknownConstantError
from solvers.design.study_cases import Case, check_options
from solvers.models.registry import find_model

type Layout = Callable[[dict[str, Any]], tuple[Scenario, dict[str, Any]]]
"""From constants of a `.geo` file to a scenario and its options."""

_MOST_CASES = 2000


def make_cases(
    layouts: Mapping[str, Layout], vary: Mapping[str, Sequence[Any]], *, block_each: bool
) -> tuple[list[Case], list[dict[str, Any]], list[str]]:
    """The cases; for each its layout, values and blocked exit; and any notices."""
    combinations = [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]
    if not 0 < len(combinations) * len(layouts) <= _MOST_CASES:
        raise InputError(f"A comparison takes 1 to {_MOST_CASES} cases. Check --vary.")
    plain = {name: layout({}) for name, layout in layouts.items()}
    settings = {(own.get("model", "continuum"), check_options(own)) for _, own in plain.values()}
    first, (first_scenario, first_options) = next(iter(plain.items()))
    kinds = dict(
        _kind(key, values[0], layouts[first], first_options) for key, values in vary.items()
    )
    cases, labels, notices = [], [], list[str]()
    if len(settings) > 1:
        notices.append("The cases differ in model, preset or parameters, and not only in layout.")
    variants: dict[str | None, Any]
    for (name, layout), values in product(layouts.items(), combinations):
        chosen = {
            kind: {_bare(key): value for key, value in values.items() if kinds[key] == kind}
            for kind in ("crowd", "set", "define")
        }
        title = [name] * (len(layouts) > 1 or not (vary or block_each)) + [
            f"{k}={v}" for k, v in values.items()
        ]
        scenario, options = plain[name]
        options = options | {"parameters": {**(options.get("parameters") or {}), **chosen["set"]}}
        check_options(options)
        try:
            scenario = layout(chosen["define"])[0] if chosen["define"] else scenario
            scenario = _with_crowd(scenario, chosen["crowd"], first_scenario, notices)
            variants = _blocked(scenario) if block_each else {None: scenario}
        except InputError as error:
            variants = {None: error}
        for exit, variant in variants.items():
            state = [f"{exit} blocked" if exit else "all open"] * block_each
            cases.append(Case(", ".join(title + state), variant, options))
            labels.append({"layout": name, "values": values, "blocked": exit})
    return cases, labels, list(dict.fromkeys(notices))


def _bare(key: str) -> str:
    return key.removeprefix("set.").removeprefix("define.")


def _kind(key: str, value: Any, layout: Layout, options: Mapping[str, Any]) -> tuple[str, str]:
    """Whether a name stands for the crowd, a parameter to set, or a constant to define."""
    if key in ("people", "density"):
        return key, "crowd"
    preset = find_model(options.get("model", "continuum")).parameters("design", {})
    is_parameter = _bare(key) in preset.names() and not key.startswith("define.")
    is_constant = key.startswith("define.")
    if key == _bare(key):
        try:
            is_constant = bool(layout({key: value}))
        except InputError as error:  # the constant may be there, and only this value be bad
            is_constant = not isinstance(error, UnknownConstantError)
    if is_parameter and is_constant:
        raise InputError(f'"{key}" is a parameter and a constant. Vary set.{key} or define.{key}.')
    if not (is_parameter or is_constant):
        raise InputError(
            f'"{key}" cannot be varied. Use people, density, a constant of the .geo file, or a '
            f"parameter: {', '.join(type(preset).model_fields)}."
        )
    return key, "set" if is_parameter else "define"


def _with_crowd(
    scenario: Scenario, crowd: dict[str, Any], first: Scenario, notices: list[str]
) -> Scenario:
    if crowd:
        try:
            sizes = {key: float(value) for key, value in crowd.items()}
        except ValueError:
            raise InputError(
                f"The crowd's size must be a number, not {', '.join(crowd.values())}."
            ) from None
        return scenario.changed(**sizes)
    if abs(scenario.people - first.people) < 1e-6:
        return scenario
    if scenario.has_default_size:
        notices.append(f"Every case has the first layout's {first.people:.0f} people.")
        return scenario.changed(people=first.people)
    notices.append("The cases differ in their number of people. --people makes it the same.")
    return scenario


def _blocked(scenario: Scenario) -> dict[str | None, Any]:
    plan = scenario.plan
    stairs = list(dict.fromkeys(each.stairwell or each.name for each in plan.stair_doors))
    kinds = [names for names in ([exit.name for exit in plan.exits], stairs) if len(names) > 1]
    if not kinds:
        raise InputError(f"{plan.name} has one exit, so blocking it lets nobody out.")
    variants: dict[str | None, Any] = {None: scenario}
    for name in chain(*kinds):
        try:
            variants[name] = scenario.changed(closures=[*scenario.closures, Closure(opening=name)])
        except InputError as error:
            variants[name] = error
    return variants
