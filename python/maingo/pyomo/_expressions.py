"""Turns Pyomo's expressions into maingo's, each shared part once."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import Any

from pyomo.core import expr as nodes
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.core.expr.numvalue import is_fixed, native_types, value

from maingo import functions
from maingo._core import Expr, ModelError
from maingo.pyomo._matern import as_kernel

# A comparison is translated into the choice that it makes between two branches.
Choice = Callable[[Expr, Expr], Any]

_FUNCTIONS = {
    name: getattr(functions, name)
    for name in "abs exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh".split()  # noqa: SIM905
}
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    nodes.SumExpression: operator.add,
    nodes.ProductExpression: operator.mul,
    nodes.DivisionExpression: operator.truediv,
    nodes.PowExpression: operator.pow,
    MaxExpression: functions.maximum,
    MinExpression: functions.minimum,
}


def _below(left: Expr, right: Expr, is_strict: bool = False) -> Choice:
    if is_strict:
        return lambda then, otherwise: functions.if_then_else(left >= right, otherwise, then)
    return lambda then, otherwise: functions.if_then_else(left <= right, then, otherwise)


def _both(first: Choice, second: Choice) -> Choice:
    return lambda then, otherwise: first(second(then, otherwise), otherwise)


def _choice(node: Any, operands: list[Expr]) -> Choice:
    if isinstance(node, nodes.EqualityExpression):
        return _both(_below(operands[0], operands[1]), _below(operands[1], operands[0]))
    if isinstance(node, nodes.RangedExpression):
        lower, body, upper = operands
        return _both(_below(lower, body, node.strict[0]), _below(body, upper, node.strict[1]))
    return _below(operands[0], operands[1], node.strict)


def _if(node: Any, operands: list[Any]) -> Any:
    if len(operands) == 1:  # the branch that a fixed condition takes
        return operands[0]
    if isinstance(operands[0], Expr):
        raise ModelError("the condition of an Expr_if must be a comparison, such as b >= 0.5")
    return operands[0](*operands[1:])


def _function(node: Any, operands: list[Any]) -> Any:
    return _FUNCTIONS.get(node.getname(), lambda _: _unsupported(node, operands))(operands[0])


def _unsupported(node: Any, _: list[Any]) -> Expr:
    if is_fixed(node):
        return _constant(node)
    raise ModelError(f"maingo has no function {node.getname()!r} of variables; model it with constraints")


def _constant(node: Any) -> Expr:
    number = value(node, exception=False)
    if number is None or isinstance(number, (complex, str)):
        raise ModelError(f"{node} has no real value; give one to each Param and fixed variable")
    return Expr(float(number))


@functools.cache
def _rule(kind: type) -> Callable[[Any, list[Any]], Any]:
    """Return how to build a node of this class from its translated operands."""
    for base, combine in _OPERATORS.items():
        if issubclass(kind, base):
            return lambda _, operands: functools.reduce(combine, operands or [Expr(0)])
    rules: dict[Any, Callable[[Any, list[Any]], Any]] = {
        nodes.NegationExpression: lambda _, operands: -operands[0],
        nodes.UnaryFunctionExpression: _function,
        nodes.Expr_ifExpression: _if,
        (nodes.InequalityExpression, nodes.RangedExpression, nodes.EqualityExpression): _choice,
    }
    return next((rule for base, rule in rules.items() if issubclass(kind, base)), _unsupported)


class Translator(nodes.StreamBasedExpressionVisitor):  # type: ignore[misc]
    """`walk_expression` translates. `declare` is called once for each variable that is not fixed."""

    def __init__(self, declare: Callable[[Any], Expr]) -> None:
        super().__init__()
        self._declare = declare
        # By id. Holding the node keeps its id from being used again.
        self._known: dict[int, tuple[Any, Any]] = {}

    def initializeWalker(self, node: Any) -> tuple[bool, Any]:
        return self.beforeChild(None, node, 0)

    def beforeChild(self, parent: Any, node: Any, index: int) -> tuple[bool, Any]:
        """Return whether to descend and, if not, the translation."""
        if type(node) is float or type(node) is int:
            return False, Expr(node)
        known = self._known.get(id(node))
        if known:
            return False, known[1]
        if node is None:
            raise ModelError(f"the Expression {parent} is empty; give it a value")
        if type(node) in native_types or not node.is_potentially_variable():
            return False, _constant(node)
        if node.is_expression_type():
            return True, None
        leaf = _constant(node) if node.is_fixed() else self._declare(node)
        self._known[id(node)] = node, leaf
        return False, leaf

    def enterNode(self, node: Any) -> tuple[Any, list[Any]]:
        if type(node) is nodes.Expr_ifExpression and is_fixed(node.args[0]):
            return [node.args[1 if value(node.args[0]) else 2]], []  # the other need not be defined
        return node.args, []

    def exitNode(self, node: Any, operands: list[Any]) -> Any:
        result = as_kernel(node, self._translated) if type(node) is nodes.ProductExpression else None
        if result is None:
            result = operands[0] if node.is_named_expression_type() else _rule(node.__class__)(node, operands)
        self._known[id(node)] = node, result
        return result

    def _translated(self, part: Any) -> Any:
        return self.beforeChild(None, part, 0)[1]
