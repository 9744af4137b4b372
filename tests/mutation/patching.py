"""Change a module that is already imported. This is done in a forked process, and never to a file."""

import ast
import gc
import importlib
import sys
from collections import defaultdict
from pathlib import Path
from types import CodeType, FunctionType

from tests.mutation.mutants import constant_set_by, mutants_of


class Source:
    """A module's syntax tree, its mutants, and the live functions that were compiled from it."""

    def __init__(self, path, functions):
        self.module = importlib.import_module(module_name(path))
        self.tree = ast.parse(Path(self.module.__file__).read_text(encoding="utf-8"))
        self.mutants = mutants_of(path, self.tree, vars(self.module))
        places = {code: place for place, code in self._compiled().items()}
        ours = functions[self.module.__file__]
        self.functions = [(each, places[each.__code__]) for each in ours if each.__code__ in places]

    def _compiled(self):
        """Every code object, by its name, its line and its rank among those that share both."""
        found, waiting = {}, [compile(self.tree, self.module.__file__, "exec", dont_inherit=True)]
        for code in waiting:
            place = (code.co_qualname, code.co_firstlineno)
            found[next((*place, rank) for rank in range(99) if (*place, rank) not in found)] = code
            waiting += [each for each in code.co_consts if isinstance(each, CodeType)]
        return found

    def rewrite(self, replace):
        """Put `replace(node)` in the place of each node, from the leaves up, and swap the functions' code."""

        class Rewriter(ast.NodeTransformer):
            def visit(self, node):
                return ast.copy_location(replace(self.generic_visit(node)), node)

        ast.fix_missing_locations(Rewriter().visit(self.tree))
        compiled = self._compiled()
        for function, place in self.functions:
            if place in compiled and compiled[place].co_freevars == function.__code__.co_freevars:
                function.__code__ = compiled[place]

    def apply(self, mutant):
        if mutant.in_constant:
            self.functions = []  # Its lambdas are made anew.
        self.rewrite(lambda node: mutant.replacement if node is mutant.node else node)
        if mutant.in_constant:
            for name, value in self.constants_from(mutant.scope).items():
                self._rebind(name, value)

    def constants_from(self, name):
        """The expression of a constant, and those of the module's other constants that are made from it."""
        found = {}
        for node in self.tree.body:
            if each := constant_set_by(node):
                used = {part.id for part in ast.walk(node.value) if isinstance(part, ast.Name)}
                if each == name or used & set(found):
                    found[each] = node.value
        return found

    def _rebind(self, name, expression):
        old = getattr(self.module, name)
        new = eval(compile(ast.Expression(expression), self.module.__file__, "eval"), vars(self.module))
        for module in project_modules():
            if vars(module).get(name) is old:
                setattr(module, name, new)


def module_name(path):
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def project_modules():
    return [each for name, each in sys.modules.items() if name.startswith(("calibration", "measnet_pt"))]


def load_sources(paths):
    for path in paths:
        importlib.import_module(module_name(path))
    functions = defaultdict(list)
    for each in gc.get_objects():
        if type(each) is FunctionType:
            functions[each.__code__.co_filename].append(each)
    return {path: Source(path, functions) for path in paths}
