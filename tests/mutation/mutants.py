"""Find the mutants of a module: the one-line faults that could be put into it."""

import ast
import copy
import inspect
import re
from collections import Counter
from dataclasses import dataclass

from tests.mutation.scope import is_mutated

GUARD = re.compile(r"_?(require|refuse|check|validate)(_|$)|full_clean$")
AUDIT = re.compile(r"_?record(\w*_event)?$|seal$")
LOCK = re.compile(r"lock(_|$)|select_for_update$")
CONSTANT = re.compile(r"_?[A-Z][A-Z0-9_]+$")
SAFEGUARDS = ("guard", "permission", "filter", "audit", "lock")
"""The operators that take away a safeguard of the site."""

ARITHMETIC = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
BOUNDARY = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
OPPOSITE = {"min": "max", "any": "all", "minimum": "maximum", "argmin": "argmax", "first": "last"}
OPPOSITE |= {second: first for first, second in OPPOSITE.items()}


@dataclass
class Mutant:
    operator: str
    node: ast.AST
    replacement: ast.AST
    matters: str = "reached"
    """When it can change anything: `node` is `reached`, `raises`, has `equal` sides, is `true`, and so on."""
    name: str = ""
    """Says where it is and what it does, without a line number, so that it outlasts other edits."""
    path: str = ""
    scope: str = ""
    """The function, or the module's constant, that holds it."""
    in_constant: bool = False


def mutants_of(path, tree, namespace):
    """All mutants of a module's `tree`. `namespace` is that of the imported module."""
    found, seen = [], Counter()
    for scope, in_constant, root in _scopes(tree):
        for node in _nodes(root) if is_mutated(path, scope) else ():
            for mutant in _mutate(node, namespace):
                name = f"{path} {scope}: {_change(mutant)}"
                seen[name] += 1
                mutant.name = name if seen[name] == 1 else f"{name} #{seen[name]}"
                mutant.path, mutant.scope, mutant.in_constant = path, scope, in_constant
                found.append(mutant)
    return found


def _scopes(parent, prefix=""):
    """The bodies of functions and methods, and the values of the module's constants."""
    for node in parent.body:
        if isinstance(node, ast.ClassDef):
            yield from _scopes(node, f"{prefix}{node.name}.")
        elif isinstance(node, ast.FunctionDef):
            yield prefix + node.name, False, node
        elif not prefix and (name := constant_set_by(node)):
            yield name, True, node.value


def constant_set_by(node):
    """The name of the constant that this statement sets, if it sets one."""
    if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
        target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
        if isinstance(target, ast.Name) and CONSTANT.match(target.id):
            return target.id
    return None


def _nodes(node):
    """`node` and all below it, but for messages, annotations and signatures."""
    if isinstance(node, ast.Raise | ast.Assert | ast.JoinedStr | ast.arguments):
        return
    yield node
    for field, value in ast.iter_fields(node):
        if field not in ("annotation", "returns", "decorator_list"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield from _nodes(child)


def _change(mutant):
    before, after = (" ".join(ast.unparse(each).split()) for each in (mutant.node, mutant.replacement))
    if len(before) + len(after) > 120:  # Leave out most of what both begin and end with.
        start = max(_common(before, after) - 25, 0)
        end = max(_common(before[::-1], after[::-1]) - 15, 0)
        before, after = (text[start : len(text) - end][:90].strip() for text in (before, after))
    return f"{before} -> {after}"


def _common(one, other):
    pairs = enumerate(zip(one, other, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(one), len(other)))


def _changed(node, **fields):
    node = copy.copy(node)
    vars(node).update(fields)
    return node


def _without(items, item):
    return [each for each in items if each is not item]


def _called(call):
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def _forced(operator, test):
    yield Mutant(operator, test, ast.Constant(False), "true")
    yield Mutant(operator, test, ast.Constant(True), "false")


def _mutate(node, namespace):
    match node:
        case ast.Expr(value=ast.Call() as call):
            yield _dropped_call(call)
        case ast.If(body=[*_, ast.Raise()]):
            yield Mutant("guard", node.test, ast.Constant(False), "true")
        case ast.If() | ast.IfExp():
            yield from _forced("condition", node.test)
        case ast.FunctionDef(returns=ast.Name(id="bool")):
            for each in ast.walk(node):
                if isinstance(each, ast.Return) and not isinstance(each.value, ast.Constant):
                    yield from _forced("condition", each.value)
        case ast.comprehension():
            for test in node.ifs:
                yield Mutant("filter", test, ast.Constant(True), "false")
        case ast.BoolOp():
            neutral = isinstance(node.op, ast.And)
            *others, last = node.values
            for operand in others:
                yield Mutant("operand", operand, ast.Constant(neutral), "false" if neutral else "true")
            # The last operand may be a value that has no truth, such as an array.
            yield Mutant("operand", last, ast.Constant(neutral), "not_true" if neutral else "not_false")
        case ast.Compare():
            yield from _comparisons(node)
        case ast.BinOp() | ast.AugAssign() if type(node.op) in ARITHMETIC:
            yield Mutant("arithmetic", node, _changed(node, op=ARITHMETIC[type(node.op)]()))
        case ast.BinOp(op=ast.BitAnd() | ast.BitOr()):
            yield Mutant("operand", node, node.left)
            yield Mutant("operand", node, node.right)
        case ast.UnaryOp(op=ast.USub()) if not isinstance(node.operand, ast.Constant):
            yield Mutant("arithmetic", node, node.operand)
        case ast.Constant(value=value) if type(value) in (int, float):
            other = value + 1 if isinstance(value, int) or not value else float(f"{value * 1.1:.6g}")
            yield Mutant("number", node, ast.Constant(other))
        case ast.Call():
            yield from _calls(node, namespace)


def _dropped_call(call):
    name, nothing = _called(call), ast.Constant(None)
    if GUARD.match(name):
        return Mutant("guard", call, nothing, "raises")
    return Mutant("audit" if AUDIT.match(name) else "lock" if LOCK.match(name) else "call", call, nothing)


def _comparisons(node):
    for index, sign in enumerate(node.ops):
        if type(sign) in BOUNDARY:
            signs = [*node.ops[:index], BOUNDARY[type(sign)](), *node.ops[index + 1 :]]
            yield Mutant("boundary", node, _changed(node, ops=signs), "equal")
    if isinstance(node.ops[0], ast.In | ast.NotIn) and isinstance(members := node.comparators[0], ast.Tuple):
        for member in members.elts:
            fewer = _changed(members, elts=_without(members.elts, member))
            yield Mutant("operand", node, _changed(node, comparators=[fewer]))


def _calls(node, namespace):
    name, is_method = _called(node), isinstance(node.func, ast.Attribute)
    arguments = [*node.args, *node.keywords]
    if is_method and name in ("filter", "exclude"):
        yield Mutant("filter", node, node.func.value)
        for each in arguments if len(arguments) > 1 else []:
            fewer = _changed(node, args=_without(node.args, each), keywords=_without(node.keywords, each))
            yield Mutant("filter", node, fewer)
        return
    if name == "select_for_update":
        yield Mutant("lock", node, node.func.value)
    elif name == "lock" and len(node.args) == 3:  # A round's lock also checks the action.
        unchecked = ast.parse("__import__('measnet_pt.rounds.access', fromlist=['']).access_to").body[0].value
        yield Mutant("permission", node, _changed(node, func=unchecked, args=node.args[:2]), "raises")
    elif name == "lock" and len(node.args) == 1:
        unlocked = ast.parse("__import__('measnet_pt.laboratory.queries', fromlist=['']).Workspace")
        yield Mutant("lock", node, _changed(node, func=unlocked.body[0].value))
    elif name == "_Rule":
        yield from _rules(node)
    elif name == "require_reason":
        yield Mutant("guard", node, node.args[0], "raises")
    elif name in ("abs", "sqrt", "sorted", "radians", "degrees") and node.args:
        yield Mutant("function", node, node.args[0])
    elif name in OPPOSITE:
        other = _changed(node.func, **{"attr" if is_method else "id": OPPOSITE[name]})
        yield Mutant("function", node, _changed(node, func=other))
    for keyword in node.keywords:
        if keyword.arg not in (None, "strict") and not _is_required(node, keyword.arg, namespace):
            operator = "filter" if name in ("get", "get_object_or_404", "Q") else "keyword"
            yield Mutant(operator, node, _changed(node, keywords=_without(node.keywords, keyword)))


def _rules(rule):
    """A row of the table of access rules that admits anyone, or holds in every state."""
    who, *rest = rule.args
    anyone = ast.parse("lambda a: True").body[0].value
    opened = [anyone, ast.Constant("")] if isinstance(who, ast.Starred) else [anyone]
    if ast.unparse(who) != ast.unparse(anyone):
        yield Mutant("permission", rule, _changed(rule, args=opened + rest))
    if isinstance(rest[-1], ast.Tuple):
        yield Mutant("permission", rule, _changed(rule, args=rule.args[:-1]))


def _is_required(call, keyword, namespace):
    """A call without a required argument is no fault that could go unnoticed."""
    first, *rest = ast.unparse(call.func).split(".")
    try:
        function = namespace[first]
        for name in rest:
            function = getattr(function, name)
        parameter = inspect.signature(function).parameters[keyword]
    except (KeyError, AttributeError, ValueError, TypeError):
        return False
    return parameter.default is parameter.empty
