"""Turn SymPy formulas into Python functions."""

import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sym
from sympy.printing.numpy import NumPyPrinter

# exp(600) is about 1e260, which leaves room to multiply it by any population.
_LARGEST_EXPONENT = 600

# A name, or the names of several values that are passed as one list.
Argument = str | tuple[str, ...]


class _ArrayPrinter(NumPyPrinter):  # type: ignore[misc]
    """Writes conditions that may mix single numbers with arrays, which SymPy's own cannot."""

    def _print_And(self, condition: sym.And) -> str:
        return " & ".join(f"({self._print(part)})" for part in condition.args)

    def _print_Or(self, condition: sym.Or) -> str:
        return " | ".join(f"({self._print(part)})" for part in condition.args)

    def _print_ITE(self, choice: sym.ITE) -> str:
        return f"where({', '.join(map(self._print, choice.args))})"

    def _print_Piecewise(self, choice: sym.Piecewise) -> str:
        code = "nan"
        for value, condition in reversed(choice.args):
            # NumPy refuses a negative power of whole numbers.
            piece = f"{value}.0" if value.is_Integer else self._print(value)
            if condition == sym.true:
                code = piece
            else:
                code = f"where({self._print(condition)}, {piece}, {code})"
        return code


@lru_cache(maxsize=512)
def to_function(
    arguments: tuple[Argument, ...], formulas: tuple[sym.Expr, ...], module: str
) -> Callable[..., list[Any]]:
    """A function of the named ``arguments`` that returns the list of the formulas' values.

    ``module`` is ``"numpy"`` for arrays, or ``"math"``, which is quicker on single numbers.
    """
    # The generated code says `e`, `min` and `where`, so the user's names must not appear in it.
    # SymPy orders terms by name. The numbers keep that order, and with it the rounding.
    names = sorted(sym.flatten(arguments))
    numbered = {sym.Symbol(name): sym.Symbol(f"_{i:04}") for i, name in enumerate(names)}

    def placeholder(argument: Argument) -> Any:
        if isinstance(argument, str):
            return numbered[sym.Symbol(argument)]
        return [placeholder(name) for name in argument]

    renamed = [_without_overflow(sym.sympify(formula).xreplace(numbered)) for formula in formulas]
    if module == "math":
        renamed = [_for_floats(formula) for formula in renamed]
    printer = _ArrayPrinter({"fully_qualified_modules": False}) if module == "numpy" else None
    function: Callable[..., list[Any]] = sym.lambdify(
        [placeholder(argument) for argument in arguments],
        renamed,
        [{"modulo": operator.mod}, module],
        printer=printer,
        cse=True,
        docstring_limit=0,
    )
    return function


def _for_floats(formula: sym.Expr) -> sym.Expr:
    """Write as calls the two operators that would go wrong in plain Python.

    A fractional power of a negative float would be complex. And SymPy would write
    ``-2 * Mod(t, 7)`` as ``-2*t % 7``, which Python reads as ``Mod(-2 * t, 7)``.
    """
    formula = formula.replace(_is_fractional_power, _as_math_pow)
    return formula.replace(sym.Mod, sym.Function("modulo"))


def _is_fractional_power(part: sym.Basic) -> bool:
    return bool(part.is_Pow and not part.exp.is_Integer)


def _as_math_pow(power: sym.Pow) -> sym.Expr:
    return sym.Function("pow")(power.base, power.exp)


def _without_overflow(formula: sym.Expr) -> sym.Expr:
    """Cap the exponent of a logistic, such as ``exp(x) / (1 + exp(x))``.

    Long before the cap such a ratio has reached its limit, and past it it would be inf / inf.
    """
    caps = {}
    for power in formula.atoms(sym.Pow):
        exponentials = power.base.atoms(sym.exp)
        if power.exp.is_negative and power.base.is_Add and len(exponentials) == 1:
            (exponential,) = exponentials
            capped = sym.Min(exponential.args[0], _LARGEST_EXPONENT, evaluate=False)
            caps[exponential] = sym.exp(capped, evaluate=False)
    return formula.xreplace(caps)
