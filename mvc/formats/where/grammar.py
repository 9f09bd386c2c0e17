"""Parse a condition such as `abs(r) > 0.7 and kind == "twin"`. Nothing in it is run as code.

either  = both {"or" both}
both    = test {"and" test}
test    = "not" test | "(" either ")" | operand {comparison operand}
operand = "abs(" term ")" | term
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NoReturn, TypeAlias

from mvc.errors import InputError

_TOKEN = re.compile(
    r"""\s*(?:(?P<comparison><=|>=|==|!=|<>|=|<|>)|(?P<sign>&&?|\|\|?|[()!])"""
    r"""|`(?P<column>[^`]*)`|(?P<quote>['"])(?P<text>.*?)(?P=quote)"""
    r"""|(?P<word>[^\s<>=!()&|'"`]+))"""
)
_SYNONYMS = {"=": "==", "<>": "!=", "&": "and", "&&": "and", "|": "or", "||": "or", "!": "not"}
_DEEPEST = 50  # well within Python's limit on recursion


@dataclass(frozen=True)
class Term:
    """One operand of a condition: a `column` in backticks, a `text` in quotes, or a bare `word`.

    A word can be a column, a text or a number.
    """

    spelling: str
    kind: str
    absolute: bool = False


@dataclass(frozen=True)
class Comparison:
    left: Term
    sign: str
    right: Term


@dataclass(frozen=True)
class Junction:
    word: Literal["and", "or", "not"]
    parts: tuple["Clause", ...]


Clause: TypeAlias = Comparison | Junction


def parse(condition: str) -> Clause:
    parser = _ConditionParser(condition)
    clause = parser.either()
    if parser.tokens:
        parser.fail("`and` or `or`")
    return clause


def comparisons(clause: Clause) -> Iterator[Comparison]:
    if isinstance(clause, Comparison):
        yield clause
    else:
        for part in clause.parts:
            yield from comparisons(part)


class _ConditionParser:
    def __init__(self, condition: str) -> None:
        self.condition, self.depth = condition, 0
        self.tokens: list[Term] = []
        position = 0
        while condition[position:].strip():
            if not (found := _TOKEN.match(condition, position)):
                raise InputError(f"--where {condition}: a quote is not closed")
            kind, position = str(found.lastgroup), found.end()
            spelling = found[kind]
            if kind == "word" and spelling.lower() in ("and", "or", "not"):
                kind, spelling = "sign", spelling.lower()
            if kind in ("sign", "comparison"):
                spelling = _SYNONYMS.get(spelling, spelling)
            elif kind == "word" and self.tokens and self.tokens[-1].kind == "word":
                spelling = f"{self.tokens.pop().spelling} {spelling}"  # as in `p value < 0.05`
            self.tokens.append(Term(spelling, kind))

    def fail(self, expected: str) -> NoReturn:
        found = repr(self.tokens[0].spelling) if self.tokens else "the end"
        example = "a condition looks like 'abs(r) > 0.7 and kind == twin'"
        raise InputError(f"--where {self.condition}: expected {expected}, not {found}; {example}")

    def take(self, sign: str) -> bool:
        return self.tokens[:1] == [Term(sign, "sign")] and bool(self.tokens.pop(0))

    def close(self) -> None:
        if not self.take(")"):
            self.fail("`)`")

    def joined(self, word: Literal["and", "or"], part: Callable[[], Clause]) -> Clause:
        parts = [part()]
        while self.take(word):
            parts.append(part())
        return Junction(word, tuple(parts)) if len(parts) > 1 else parts[0]

    def either(self) -> Clause:
        return self.joined("or", lambda: self.joined("and", self.test))

    def test(self) -> Clause:
        self.depth += 1
        if self.depth > _DEEPEST:
            self.fail("fewer brackets")
        if self.take("not"):
            clause: Clause = Junction("not", (self.test(),))
        elif self.take("("):
            clause = self.either()
            self.close()
        else:
            clause = self.chain()
        self.depth -= 1
        return clause

    def chain(self) -> Clause:
        """Parse a chain of comparisons.

        `0.1 < r < 0.5` is two comparisons, and a column alone asks whether it is true.
        """
        left = self.operand()
        links: list[Clause] = []
        while self.tokens and self.tokens[0].kind == "comparison":
            sign, right = self.tokens.pop(0).spelling, self.operand()
            links.append(Comparison(left, sign, right))
            left = right
        if not links:
            return Comparison(left, "is", Term("true", "word"))
        return Junction("and", tuple(links)) if len(links) > 1 else links[0]

    def operand(self) -> Term:
        term = self.term()
        if term.kind == "word" and term.spelling.lower() == "abs" and self.take("("):
            term = replace(self.term(), absolute=True)
            self.close()
        return term

    def term(self) -> Term:
        if not self.tokens or self.tokens[0].kind in ("sign", "comparison"):
            self.fail("a column or a value")
        return self.tokens.pop(0)
