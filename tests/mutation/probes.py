"""Find out in which tests a mutant can change anything.

A guard that never refuses in a test cannot be missed by that test, however often its line runs. So the code is run
once with a probe at each mutant, and a mutant later meets only the tests in which its probe fired.
"""

import ast
from collections import Counter, defaultdict
from contextlib import suppress

import numpy as np


class Probes:
    """Each method is called by the rewritten code, with the number of a mutant, and passes a value through."""

    def __init__(self):
        self.fired, self.unfinished, self.sides = set(), Counter(), {}

    def collect(self):
        """The numbers of the mutants whose probes fired since the last call."""
        fired = self.fired | set(+self.unfinished)
        self.fired, self.unfinished = set(), Counter()
        return sorted(fired)

    def reach(self, *numbers):
        self.fired.update(numbers)

    def enter(self, number):
        self.unfinished[number] += 1
        return number

    def leave(self, number, value):
        self.unfinished[number] -= 1
        return value

    def true(self, number, value):
        if value:
            self.fired.add(number)
        return value

    def false(self, number, value):
        if not value:
            self.fired.add(number)
        return value

    def not_true(self, number, value):
        if value is not True and value is not np.True_:
            self.fired.add(number)
        return value

    def not_false(self, number, value):
        if value is not False and value is not np.False_:
            self.fired.add(number)
        return value

    def side(self, number, index, value):
        if index and number not in self.fired:
            with suppress(TypeError, ValueError):
                if np.any(self.sides[number] == value):
                    self.fired.add(number)
        self.sides[number] = value
        return value


def install_probes(sources, numbers):
    """Rewrite all `sources`. `numbers` gives each mutant's number by its name."""
    probes, by_constant = Probes(), defaultdict(list)
    for source in sources:
        for mutant in source.mutants:
            for name in source.constants_from(mutant.scope) if mutant.in_constant else ():
                by_constant[name].append(numbers[mutant.name])
    for source in sources:
        source.module._probes = probes
        source.rewrite(_prober(source, numbers, by_constant))
    return probes


def _prober(source, numbers, by_constant):
    at_node = defaultdict(list)
    for mutant in source.mutants:
        if not mutant.in_constant:
            at_node[mutant.node].append((mutant.matters, numbers[mutant.name]))
    patterns = [each.pattern for each in ast.walk(source.tree) if isinstance(each, ast.match_case)]
    in_patterns = {node for pattern in patterns for node in ast.walk(pattern)}  # No call can stand there.

    def probed(node):
        if node in in_patterns:
            return node
        here = at_node.get(node, [])
        reached = [number for matters, number in here if matters == "reached"]
        if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Load):
            reached += by_constant.get(node.id if isinstance(node, ast.Name) else node.attr, [])
        if isinstance(node, ast.AugAssign):
            node.value = _after_reaching(reached, node.value)
            return node
        for number in (number for matters, number in here if matters == "equal"):
            sides = enumerate([node.left, *node.comparators])
            node.left, *node.comparators = (_probe("side", number, index, side) for index, side in sides)
        for matters, number in here:
            if matters == "raises":
                node = _probe("leave", _probe("enter", number), node)
            elif matters in ("true", "false", "not_true", "not_false"):
                node = _probe(matters, number, node)
        return _after_reaching(reached, node)

    return probed


def _after_reaching(numbers, node):
    return ast.BoolOp(ast.Or(), [_probe("reach", *numbers), node]) if numbers else node


def _probe(method, *arguments):
    function = ast.Attribute(ast.Name("_probes", ast.Load()), method, ast.Load())
    return ast.Call(
        function, [each if isinstance(each, ast.AST) else ast.Constant(each) for each in arguments], []
    )
