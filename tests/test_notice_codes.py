"""The registry of notices agrees with the source, the manual and the reference cases.

The source is read, not run. A notice is made by `Notice(code, severity, ...)`, or by any function
that passes its own parameter on as the code, such as `doubt`, `InputError.at` or `Inquiry.weigh`.
Those functions are found by following the calls. A code or a severity that cannot be followed to
a literal fails a test, unless `UNFOLLOWED` says what that place raises.
"""

import ast
import re
import runpy
import tomllib
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from typing import get_args

import pytest

from seepflow.notice_codes import registry, retired_codes
from seepflow.notices import Severity

ROOT = Path(__file__).parents[1]
verify = SimpleNamespace(**runpy.run_path(str(ROOT / "cases" / "verify.py")))


@dataclass(frozen=True)
class Parameter:
    name: str


UNKNOWN = object()


@dataclass(eq=False)
class Scope:
    """A module or a function. `made` has the (code, severity) of each notice that it makes."""

    module: str
    name: str
    node: ast.AST
    outer: "Scope | None"
    #: Each name's values: expressions, scopes, parameters, (module, name) imports or UNKNOWN.
    names: dict = field(default_factory=lambda: defaultdict(list))
    nodes: list = field(default_factory=list)
    made: set = field(default_factory=set)

    @property
    def passed_on(self):
        return {pair for pair in self.made if isinstance(pair[0], Parameter)}


class Scan:
    """Finds the notices in `sources`, which maps module names to their text."""

    def __init__(self, sources):
        self.modules, self.scopes, self.called = {}, {}, set()
        self.methods = defaultdict(list)
        for module, text in sources.items():
            self.modules[module] = self.scope(module, "", ast.parse(text), None)

    def scope(self, module, name, node, outer):
        scope = self.scopes[node] = Scope(module, name, node, outer)
        if outer is not None:
            for each in ast.walk(node.args):
                if isinstance(each, ast.arg):
                    scope.names[each.arg].append(Parameter(each.arg))
        for statement in node.body:
            self.visit(statement, scope, "")
        return scope

    def visit(self, node, scope, owner):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            inner = self.scope(scope.module, f"{owner}.{node.name}".lstrip("."), node, scope)
            (self.methods if owner else scope.names)[node.name].append(inner)
            return
        scope.nodes.append(node)
        children = list(ast.iter_child_nodes(node))
        if isinstance(node, ast.ClassDef):
            owner = node.name
        elif isinstance(node, ast.ImportFrom):
            for each in node.names:
                scope.names[each.asname or each.name].append((node.module, each.name))
        elif isinstance(node, ast.Assign | ast.AnnAssign | ast.NamedExpr):
            children = [node.value] if node.value else []
            for target, value in product(getattr(node, "targets", None) or [node.target], children):
                self.assign(target, value, scope)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            scope.names[node.id].append(UNKNOWN)
        for child in children:
            self.visit(child, scope, owner)

    def assign(self, target, value, scope):
        if isinstance(target, ast.Name):
            scope.names[target.id].append(value)
        elif isinstance(target, ast.Tuple):
            paired = isinstance(value, ast.Tuple) and len(value.elts) == len(target.elts)
            for i, each in enumerate(target.elts):
                self.assign(each, value.elts[i] if paired else UNKNOWN, scope)

    def values(self, node, scope, seen):
        """Return the strings, parameters and functions that an expression can be, or UNKNOWN."""
        if isinstance(node, Scope | Parameter):
            return {node}
        if node is not UNKNOWN and node in seen:
            return set()
        seen.add(node)
        match node:
            case (module, name) if module in self.modules:
                return self.named(name, self.modules[module], seen)
            case ast.Constant(value):
                return {value} - {None}
            case ast.IfExp(_, one, other):
                return self.values(one, scope, seen) | self.values(other, scope, seen)
            case ast.Name(name):
                return self.named(name, scope, seen)
            case ast.Attribute(ast.Name(owner), name) if module := self.module_of(owner, scope):
                return self.named(name, module, seen)
            case ast.Attribute(owner, name) if name in self.methods:
                return {UNKNOWN, *(m for m in self.methods[name] if self.can_be_on(owner, m))}
        return {UNKNOWN}

    def named(self, name, start, seen):
        scope = start
        while scope is not None and name not in scope.names:
            scope = scope.outer
        if scope is None:
            return {UNKNOWN}
        found = {value for each in scope.names[name] for value in self.values(each, scope, seen)}
        return {UNKNOWN if isinstance(v, Parameter) and scope is not start else v for v in found}

    def module_of(self, name, scope):
        imports = self.modules[scope.module].names.get(name, ())
        paths = (f"{each[0]}.{each[1]}" for each in imports if isinstance(each, tuple))
        return next(filter(None, map(self.modules.get, paths)), None)

    @staticmethod
    def can_be_on(owner, method):
        """Types are not known, so only a class method is told from others of its name."""
        on_class = "classmethod" in map(ast.unparse, method.node.decorator_list)
        return not on_class or ast.unparse(owner) in ("cls", method.name.partition(".")[0])

    def given(self, term, call, scope, callee):
        """Return the values that a call gives to a code or a severity of the function called."""
        if not isinstance(term, Parameter):
            return {term}
        args = callee.node.args
        order = [each.arg for each in (*args.posonlyargs, *args.args)]
        defaults = dict(zip(reversed(order), reversed(args.defaults), strict=False))
        defaults |= {a.arg: d for a, d in zip(args.kwonlyargs, args.kw_defaults, strict=True)}
        order = [name for name in order if name not in ("self", "cls")]
        default = self.values(defaults.get(term.name) or UNKNOWN, callee.outer, set())
        return self.argument(term.name, call, scope, order, default)

    def argument(self, name, call, scope, order, default=(UNKNOWN,)):
        bound = dict(zip(order, call.args, strict=False)) | {k.arg: k.value for k in call.keywords}
        if name not in bound and (None in bound or ast.Starred in map(type, call.args)):
            return {UNKNOWN}
        return self.values(bound[name], scope, set()) if name in bound else default

    def made_by(self, call, scope, callees):
        name = ast.unparse(call.func).rpartition(".")[2]
        if name == "Notice":
            order = ("code", "severity")
            yield from product(*(self.argument(key, call, scope, order) for key in order))
        elif name == "replace" and {"code", "severity"} & {each.arg for each in call.keywords}:
            yield UNKNOWN, UNKNOWN
        for callee in callees:
            for pair in callee.passed_on:
                yield from product(*(self.given(term, call, scope, callee) for term in pair))

    def follow(self):
        """Return the severities of each code, and the places that could not be followed."""
        calls = [
            (node, scope, self.functions(node.func, scope, self.called))
            for scope in self.scopes.values()
            for node in scope.nodes
            if isinstance(node, ast.Call)
        ]
        growing = True
        while growing:
            growing = False
            for call, scope, callees in calls:
                if new := set(self.made_by(call, scope, callees)) - scope.made:
                    scope.made |= new
                    growing = True
        raised, unfollowed = defaultdict(set), set()
        for scope in self.scopes.values():
            for code, severity in scope.made - scope.passed_on:
                if isinstance(code, str) and isinstance(severity, str):
                    raised[code].add(severity)
                else:
                    unfollowed.add(f"{scope.module}:{scope.name}")
            if any(self.escapes(node, scope) for node in scope.nodes):
                unfollowed.add(f"{scope.module}:{scope.name}")
        return raised, unfollowed

    def functions(self, node, scope, visited):
        seen = set()
        found = [each for each in self.values(node, scope, seen) if isinstance(each, Scope)]
        visited |= seen
        return found

    def escapes(self, node, scope):
        """Say whether a function that takes a code is used and not called, as in `partial`."""
        return (
            isinstance(node, ast.Name | ast.Attribute)
            and node not in self.called
            and any(each.passed_on for each in self.functions(node, scope, set()))
        )

    def find(self, place):
        return next(s for s in self.scopes.values() if f"{s.module}:{s.name}" == place)


def of_idle_geometry(scope):
    """The codes are the keys of `tests`. Those in `_HARMLESS` are warnings, and the rest doubts."""
    (tests,), (harmless,) = scope.names["tests"], scope.outer.names["_HARMLESS"]
    codes = map(ast.literal_eval, tests.keys)
    return [(code, "warning" if code in ast.literal_eval(harmless) else "doubt") for code in codes]


#: The places where a code is no literal, each with a function that returns what else it raises.
UNFOLLOWED = {
    "seepflow.geometry.likely_mistakes:geometry_mistakes": of_idle_geometry,
    # These are the codes under a case's [doubts]. The importers' and the editor's are found below.
    "seepflow.model.file_notices:file_notices": lambda scope: [],
    # This passes on the code of an InputError, which is found where that is raised.
    "seepflow.model.parts.part:_fault": lambda scope: [],
}


@pytest.fixture(scope="module")
def source():
    files = sorted((ROOT / "seepflow").rglob("*.py"))
    names = (".".join(file.relative_to(ROOT).with_suffix("").parts) for file in files)
    texts = (file.read_text(encoding="utf-8") for file in files)
    scan = Scan({n.removesuffix(".__init__"): t for n, t in zip(names, texts, strict=True)})
    scan.find("seepflow.importing.drafts:Draft.doubt").made.add((Parameter("code"), "doubt"))
    raised, unfollowed = scan.follow()
    for place in unfollowed & UNFOLLOWED.keys():
        for code, severity in UNFOLLOWED[place](scan.find(place)):
            raised[code].add(severity)
    for file in (ROOT / "seepflow" / "editor" / "page").rglob("*.js"):
        for code in re.findall(r'set\(\s*\[\s*"doubts",\s*"([^"]+)"', file.read_text("utf-8")):
            raised[code].add("doubt")
    return SimpleNamespace(raised=dict(raised), unfollowed=unfollowed)


def test_every_code_in_the_source_is_followed_or_explained(source):
    assert source.unfollowed == UNFOLLOWED.keys()


def test_every_code_that_is_raised_is_registered(source):
    assert sorted(source.raised.keys() - registry().keys() - retired_codes().keys()) == []


def test_every_registered_code_is_raised(source):
    assert sorted(registry().keys() - source.raised.keys()) == []


def test_each_code_has_the_severities_that_the_source_gives_it(source):
    differing = {
        code: sorted(severities)
        for code, severities in source.raised.items()
        if code in registry() and severities != set(registry()[code].severities)
    }
    assert differing == {}


def test_no_retired_code_is_raised(source):
    assert sorted(retired_codes().keys() & source.raised.keys()) == []


def test_a_retired_code_stands_for_registered_doubts():
    doubts = {code for code, kind in registry().items() if "doubt" in kind.severities}
    meant = {key.partition(":")[0] for keys in retired_codes().values() for key in keys}
    assert sorted(meant - doubts) == []
    assert sorted(retired_codes().keys() & registry().keys()) == []


PRELUDE = """
from seepflow import notices
from seepflow.errors import InputError
from seepflow.notices import Notice, doubt, note, warning
STOPPED = "stopped"
class Inquiry:
    def weigh(self, code, least="note"):
        return Notice(code, "doubt"), Notice(code, least)
def f(x):
"""


@pytest.mark.parametrize(
    ("body", "found"),
    [
        ("doubt('a', x, x)", "a doubt"),
        ("notices.note(code='a')", "a note"),
        ("(note if x else doubt)('a')", "a doubt, a note"),
        ("y, say = 1, note if x else warning; say('a')", "a note, a warning"),
        ("code = STOPPED if x else 'a'; warning(code)", "a warning, stopped warning"),
        ("InputError.at(x, x); InputError.at(x, x, 'a')", "a error, bad-input error"),
        ("x.weigh('a'); x.weigh('b', least=None)", "a doubt, a note, b doubt"),
        ("np.add.at(x, x, 'a')", ""),
        ("doubt(f'{x}-a')", None),
        ("[doubt(code) for code in x]", None),
        ("doubt(*x)", None),
        ("Notice('a', x.severity)", None),
        ("partial(doubt, 'a')", None),
        ("replace(x, severity='doubt')", None),
    ],
)
def test_the_scan_finds_a_code_or_says_that_it_cannot(body, found):
    sources = {
        f"seepflow.{name}": (ROOT / "seepflow" / f"{name}.py").read_text(encoding="utf-8")
        for name in ("notices", "errors")
    }
    raised, unfollowed = Scan(sources | {"sample": f"{PRELUDE}    {body}"}).follow()
    assert unfollowed == ({"sample:f"} if found is None else set())
    pairs = {f"{code} {each}" for code in raised for each in raised[code]}
    assert pairs == {"bad-input error", *filter(None, (found or "").split(", "))}


def test_each_entry_is_well_formed():
    for code, kind in registry().items():
        assert re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", code)
        assert kind.topic and kind.severities, code
        assert list(kind.severities) == [s for s in get_args(Severity) if s in kind.severities]
        for sentence in (kind.meaning, kind.fix):
            assert re.fullmatch(r"(?!It\b)[A-Z].+\.", sentence), code


def test_the_page_is_the_registrys():
    script = runpy.run_path(str(ROOT / "docs" / "notices.py"))
    text = script["PAGE"].read_text(encoding="utf-8")
    assert text == script["page"](), "run python docs/notices.py"
    listed = re.findall(r"^\| `([^`]+)` \|", text, re.MULTILINE)
    assert sorted(listed) == sorted([*registry(), *retired_codes()])


def test_the_registry_is_shipped_with_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert "notice_codes.toml" in project["tool"]["setuptools"]["package-data"]["seepflow"]


def test_the_reference_cases_name_only_codes_that_can_be_raised():
    """A misspelt or retired code under `never` would always be met."""
    for case in verify.CASES:
        own = tomllib.loads(case.read_text(encoding="utf-8")).get("doubts", {})
        for expect in verify.expected_of(case)["expect"]:
            for key in (*expect.get("raises", ()), *expect.get("never", ())):
                assert key.partition(":")[0] in {*registry(), *own}, case.name


@pytest.mark.parametrize(
    ("expect", "met"),
    [
        ('raises = ["odd-value"]', True),
        ('raises = ["thin-void", "odd-value:materials.clay.unit_weight"]', True),
        ('raises = ["odd-value:materials.clay"]', False),
        ('raises = ["odd"]', False),
        ('never = ["thin-void", "odd-value:ground"]', True),
        ('never = ["thin-void", "one-surface"]', False),
        ('raises = ["odd-value"]\nnever = ["one-surface"]', False),
        ('never = ["thin-void"]\nset = { "materials.clay.cohesion" = -1 }', False),
    ],
)
def test_a_reference_case_can_expect_a_code(tmp_path, expect, met):
    case = tmp_path / "slope.toml"
    case.write_text(
        "ground = [[0, 10], [20, 10], [40, 0], [60, 0]]\n"
        "materials.clay = { unit_weight = 120, cohesion = 15, friction_angle = 25 }\n"
        'layers = [{ material = "clay", bottom = -10 }]\n'
        'stability = { methods = ["bishop"], circle = { center = [35, 22], radius = 23 } }\n',
        encoding="utf-8",
    )
    case.with_suffix(".expected.toml").write_text(f"[[expect]]\n{expect}\n", encoding="utf-8")
    assert (verify.misses(verify.compare(case)) == []) is met


def test_a_comparison_of_codes_shows_what_was_raised():
    def cells(**expect):
        return verify.Comparison(expect, ["a:x", "b:y"]).cells()[2:4]

    assert cells(raises=["a", "c"]) == ["raises a or c", "a:x"]
    assert cells(raises=["c"]) == ["raises c", "a:x, b:y"]
    assert cells(never=["c"]) == ["never raises c", "not raised"]
    assert cells(never=["b"]) == ["never raises b", "b:y"]


@pytest.mark.parametrize("expect", [{"never": "a"}, {"raises": ["a"], "path": "verdict"}])
def test_an_expectation_that_would_be_partly_ignored_is_refused(expect):
    with pytest.raises(ValueError, match=r"raises|never"):
        verify.names_codes(expect)
