"""Reading an SQL expression into a tree, which can name nothing but a row and listed functions.

SQLite would take an unknown "name" for text and run any subquery, so it never sees what the user
wrote. It sees only the SQL that `evaluation.py` makes of this tree.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from graphstore._common.messages import closest, quoted, suggestion
from graphstore._common.values import INT64_MAX
from graphstore._storage.format.names import storable
from graphstore._storage.views.functions import FUNCTIONS
from graphstore.errors import ExpressionError


class Term(NamedTuple):
    """`op` is an operator, a function, `value` for a constant, or `column` for a cell of the row.

    The operands of `case` are pairs of a condition and a result, and then the last result.
    """

    op: str
    operands: tuple["Term", ...] = ()
    value: Any = None


class _Token(NamedTuple):
    kind: str
    text: str


_TOKENS = r"""(?xis)
        (?P<space>\s+|--[^\n]*|/\*.*?\*/)
      | (?P<number>(?:0x[0-9a-f]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)(?![\w.]))
      | (?P<text>'(?:[^']|'')*+')
      | (?P<name>"(?:[^"]|"")*+"|`(?:[^`]|``)*+`|\[[^]]*\])
      | (?P<parameter>:\w+)
      | (?P<word>[^\W\d]\w*)
      | (?P<sign>\|\||<<|>>|<=|>=|<>|!=|==|.)"""
_END = _Token("end", "")

# SQLite's operators, from those that bind least. NOT binds less than the third.
_LEVELS = [
    "or",
    "and",
    "= == <> != is in like glob between isnull notnull not",
    "< <= > >=",
    "& | << >>",
    "+ -",
    "* / %",
    "||",
    "collate",
]
_LEVEL_OF = {op: level for level, ops in enumerate(_LEVELS) for op in ops.split()}
_EQUALITY, _UNARY = 2, len(_LEVELS)
_SYNONYMS = {"==": "=", "!=": "<>", "iif": "case", "ifnull": "coalesce"}
_CONSTANTS = {"null": None, "true": True, "false": False}
_TYPES = {"int": "integer", "float": "real", "double": "real"}
_RESERVED = {*_LEVEL_OF, "when", "then", "else", "end", "as", "escape"}
_NULL = Term("value")


def parse(text: str, params: Mapping[str, Any], column: Callable[[str | None, str], Term]) -> Term:
    """`column` takes a name with its prefix, such as `data`, and gives what that stands for."""
    parser = _Parser(text, params, column)
    term = parser.expression()
    parser.expect("")
    return term


def _not(term: Term, negated: bool = True) -> Term:
    return Term("not", (term,)) if negated else term


class _Parser:
    def __init__(
        self, text: str, params: Mapping[str, Any], column: Callable[[str | None, str], Term]
    ) -> None:
        found = (
            _Token(match.lastgroup or "", match.group()) for match in re.finditer(_TOKENS, text)
        )
        self._rest = [_END, _END, *reversed([token for token in found if token.kind != "space"])]
        self._params, self._column = params, column

    def expression(self, least: int = 0) -> Term:
        """As much as is joined by operators of this level or above."""
        term = self._operand()
        while (level := _LEVEL_OF.get(op := self._peek(), -1)) >= least:
            self._rest.pop()
            if op == "collate":
                term = Term("collate", (term,), self._one_of("nocase", "binary", "rtrim"))
            elif level == _EQUALITY and op.isalpha():
                term = self._test(term, op)
            else:
                left = term.operands if op == term.op and op in ("and", "or") else (term,)
                term = Term(_SYNONYMS.get(op, op), (*left, self.expression(level + 1)))
        return term

    def expect(self, word: str) -> None:
        if not self._take(word):
            raise self._unexpected(word.upper() if word.isalpha() else word or "an operator")

    def _test(self, term: Term, op: str) -> Term:
        """What follows IS, IN, LIKE, BETWEEN or the like."""
        if op == "not":
            op = self._one_of("in", "like", "glob", "between", "null")
            return _not(self._test(term, "isnull" if op == "null" else op))
        if op in ("isnull", "notnull"):
            return _not(Term("is", (term, _NULL)), op == "notnull")
        if op == "in":
            return Term("in", (term, *self._list()))
        if op == "is":
            return self._identity(term)
        other = self.expression(_EQUALITY + 1)
        if op == "between":
            self.expect("and")
            high = self.expression(_EQUALITY + 1)
            return Term("and", (Term(">=", (term, other)), Term("<=", (term, high))))
        escape = [self.expression(_EQUALITY + 1)] if op == "like" and self._take("escape") else []
        return Term(op, (other, term, *escape))

    def _identity(self, term: Term) -> Term:
        negated = self._take("not")
        if self._take("distinct"):
            self.expect("from")
            negated = not negated
        other = self.expression(_EQUALITY + 1)
        if not isinstance(other.value, bool):
            return _not(Term("is", (term, other)), negated)
        test = _not(_not(term), negated=other.value)  # IS TRUE holds for 2 as well.
        return _not(Term("coalesce", (test, Term("value", value=0))), negated)

    def _operand(self) -> Term:
        word, (kind, text) = self._peek(), self._rest[-1]
        if word in ("select", "with", "values", "exists"):
            raise ExpressionError("a subquery is not allowed: an expression reads only its own row")
        if kind in ("sign", "end") and word not in ("(", "-", "+", "~"):
            raise self._unexpected("a value")
        if word in _RESERVED - {"not", "-", "+"} and self._rest[-2].text != "(":
            raise self._unexpected("a value", f'; as a name, it takes double quotes: "{text}"')
        self._rest.pop()
        if kind == "number":
            return Term("value", value=_number(text))
        if kind == "text":
            return Term("value", value=storable(_unquoted(text)))
        if kind == "parameter":
            return _constant(self._parameter(text), text)
        if word in _CONSTANTS:
            return Term("value", value=_CONSTANTS[word])
        if word == "not":
            return _not(self.expression(_EQUALITY))
        if word in ("-", "+", "~"):
            term = self.expression(_UNARY)
            return term if word == "+" else Term("negative" if word == "-" else "~", (term,))
        if word == "(":
            term = self.expression()
            self.expect(")")
            return term
        if word == "case":
            return self._case()
        if kind == "word" and self._peek() == "(":
            return self._cast() if word == "cast" else self._call(word)
        if not self._take("."):
            return self._column(None, _unquoted(text))
        if self._rest[-1].kind not in ("word", "name"):
            raise self._unexpected("a name")
        return self._column(_unquoted(text).lower(), _unquoted(self._rest.pop().text))

    def _case(self) -> Term:
        subject = None if self._peek() == "when" else self.expression()
        operands: list[Term] = []
        while self._peek() == "when" or not operands:
            self.expect("when")
            test = self.expression()
            self.expect("then")
            operands += [test if subject is None else Term("=", (subject, test)), self.expression()]
        operands.append(self.expression() if self._take("else") else _NULL)
        self.expect("end")
        return Term("case", tuple(operands))

    def _cast(self) -> Term:
        self.expect("(")
        term = self.expression()
        self.expect("as")
        kind = self._one_of("integer", "real", "text", "numeric", *_TYPES)
        self.expect(")")
        return Term("cast", (term,), _TYPES.get(kind, kind))

    def _call(self, name: str) -> Term:
        if name not in FUNCTIONS:
            meant = closest(name, FUNCTIONS, 0.8)
            hint = f"did you mean {meant}()?" if meant else f"it may use {', '.join(FUNCTIONS)}"
            raise ExpressionError(f"the function {quoted(name)} is not allowed; {hint}")
        operands, counts = self._list(), FUNCTIONS[name].arguments
        if len(operands) not in counts:
            raise ExpressionError(f"{name}() cannot take {len(operands)} as its number of values")
        return Term(_SYNONYMS.get(name, name), tuple(operands))

    def _list(self) -> list[Term]:
        """Values in brackets. A parameter that is a list stands for all of its items."""
        self.expect("(")
        terms: list[Term] = []
        while not self._take(")"):
            kind, text = self._rest[-1]
            if kind == "parameter" and isinstance(items := self._parameter(text), list):
                self._rest.pop()
                terms += [_constant(item, text) for item in items]
            else:
                terms.append(self.expression())
            if self._peek() != ")" and not self._take(","):
                raise self._unexpected("a comma or )")
        return terms

    def _parameter(self, text: str) -> Any:
        if text[1:] not in self._params:
            hint = suggestion(text[1:], self._params) or "; `params=` gives it one"
            raise ExpressionError(f"{text} has no value{hint}")
        return self._params[text[1:]]

    def _peek(self) -> str:
        """The next keyword or sign, in lower case. At the end it is empty."""
        kind, text = self._rest[-1]
        return text.lower() if kind in ("word", "sign", "end") else f"<{kind}>"

    def _take(self, word: str) -> bool:
        return self._peek() == word and bool(self._rest.pop())

    def _one_of(self, *words: str) -> str:
        if self._peek() not in words:
            raise self._unexpected(" or ".join(words).upper())
        return self._rest.pop().text.lower()

    def _unexpected(self, expected: str, hint: str = "") -> ExpressionError:
        token = self._rest[-1]
        if token.text == ";":
            return ExpressionError("a semicolon is not allowed: this is one expression")
        if token.text in ("'", '"'):
            return ExpressionError(f"a quote, {token.text}, is never closed")
        found = "the end" if token is _END else quoted(token.text, 40)
        return ExpressionError(f"expected {expected}, but found {found}{hint}")


def _constant(value: object, parameter: str) -> Term:
    if isinstance(value, list):
        raise ExpressionError(f"{parameter} is a list, which fits only in IN ({parameter})")
    return Term("value", value=storable(value) if isinstance(value, str) else value)


def _number(text: str) -> int | float:
    if text.lower().startswith("0x"):
        whole = int(text, 16)
    elif text.isdigit() and len(text) < 30:
        whole = int(text)
    else:
        return float(text)
    return whole if whole <= INT64_MAX else float(min(whole, 2**1023))


def _unquoted(text: str) -> str:
    if text[0] == "[":
        return text[1:-1]
    return text[1:-1].replace(text[0] * 2, text[0]) if text[0] in "'\"`" else text
