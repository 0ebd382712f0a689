"""Find the symbols of an equation, and the definition of each."""

import re
from typing import NamedTuple

from .description import SlideError

_GREEK = (
    "alpha|beta|gamma|delta|varepsilon|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|"
    "sigma|tau|phi|chi|psi|omega|ell|Gamma|Delta|Theta|Lambda|Phi|Psi|Omega"
)
_LETTER = rf"(?:\\(?:{_GREEK})(?![a-zA-Z])|[a-zA-Z])"
_MARK = r"\^[*0]|'"
_TOKEN = re.compile(
    rf"""(?P<name>
        \\(?:hat|bar|tilde|mathcal) \s* (?:\{{{_LETTER}\}}|{_LETTER})
        | \\mathit\{{\w+\}} | \\(?:text|mathrm)\{{[A-Z]+\}} | {_LETTER}
    )
    (?P<before>{_MARK})?
    (?:_(?P<below> \{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}} | \\text\{{\w+\}} | \\[a-zA-Z]+ | \w))?
    (?P<after>{_MARK})?
    | \\(?:text|mathrm|operatorname|begin|end)\{{[^{{}}]*\}}
    | \\\\\[\w+\] | \\[a-zA-Z]+ | \\.""",
    re.X,
)
# The d of a derivative or an integral, the base of the exponential, and pi need no definition.
_STANDARD = re.compile(
    r"(?<=frac\{)d(?=[a-zA-Z^}])|(?<=\}\{)d(?=[a-zA-Z])|(?<![\\\w])d(?=[A-Z]\S*/d)|(?<=/)d(?=t)"
    r"|(?<=\\,)\s*d(?=[a-z]\b)|(?<![\\a-zA-Z_])e(?=\^)|(?<=2)\\pi"
)
_INDEX = re.compile(r"[ijkmnta\d+,-]+")


class Symbol(NamedTuple):
    name: str
    subscript: str

    def __str__(self) -> str:
        return f"{self.name}_{{{self.subscript}}}" if self.subscript else self.name


def find_symbols(latex: str) -> list[Symbol]:
    """Each symbol once, in the order of reading."""
    found = []
    for token in _TOKEN.finditer(_STANDARD.sub(" ", latex)):
        if token["name"]:
            name = token["name"] + (token["before"] or token["after"] or "")
            below = token["below"] or ""
            found.append(Symbol(re.sub(r"[{}\s]", "", name), re.sub(r"[{}\s]", "", below)))
    return list(dict.fromkeys(found))


def definitions(latex: str, chapter: dict[str, str], own: dict[str, str]) -> dict[str, str]:
    """The definitions that this equation needs. The slide's own overrule the chapter's."""
    keys = {symbol: key for key in [*chapter, *own] for symbol in find_symbols(key)[:1]}
    for key in own:  # One definition may serve for several symbols, as in "a_1, a_2".
        keys |= dict.fromkeys(find_symbols(key), key)
    shown, missing = [], []
    for symbol in find_symbols(latex):
        if key := keys.get(symbol) or _with_another_index(symbol, keys):
            shown.append(key)
        else:
            missing.append(symbol)
    # The definition of x_t, "cases on day t", defines t as well.
    indices = "".join(s.subscript for key in shown for s in find_symbols(key) if _has_index(s))
    missing = [symbol for symbol in missing if str(symbol) not in set(indices)]
    if missing:
        raise SlideError(f"define {', '.join(map(str, missing))} under [symbols]")
    return {key: (chapter | own)[key] for key in [*shown, *own]}


def _has_index(symbol: Symbol) -> bool:
    return bool(_INDEX.fullmatch(symbol.subscript))


def _with_another_index(symbol: Symbol, keys: dict[Symbol, str]) -> str | None:
    """The definition of x_t serves for x_{t-k} and x_1, but that of R_0 does not for R_1."""
    for known, key in keys.items():
        is_general = _has_index(known) and not known.subscript.isdigit()
        if known.name == symbol.name and is_general and _has_index(symbol):
            return key
    return None
