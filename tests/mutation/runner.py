"""Survey the tests, then try the mutants."""

import hashlib
import inspect
import random
import time
from collections import Counter, defaultdict
from functools import cache, partial
from itertools import groupby
from pathlib import Path

from tests.mutation.forking import Forker
from tests.mutation.mutants import SAFEGUARDS
from tests.mutation.patching import load_sources
from tests.mutation.probes import install_probes

LONGEST_TEST = 600
WARM_UP = "tests/mutation/warm_up.py"

_source = cache(inspect.getsource)


class Runner:
    """A pytest plugin that takes the place of the loop over the tests."""

    def __init__(self, scope, paths, results, options):
        self.scope, self.paths, self.results, self.options = scope, paths, results, options

    def pytest_runtestloop(self, session):
        assert not session.testsfailed, "The tests could not be collected."
        self.items = {item.nodeid: item for item in session.items}
        self.sources = load_sources(self.scope)
        self.mutants = [mutant for source in self.sources.values() for mutant in source.mutants]
        self.results.add_mutants(self.mutants)
        self.forker = Forker(session)
        self.forker.warm_up(self.items.pop(next(name for name in self.items if name.startswith(WARM_UP))))
        self.survey()
        self.try_mutants()
        return True

    def survey(self):
        """Run each new or changed test once, for its time and the mutants that could matter to it."""
        known = self.results.tests
        new = [item for name, item in self.items.items() if known.get(name, {}).get("key") != _key(item)]
        print(f"\nSurveying {len(new)} tests.", flush=True)
        for _, items in groupby(sorted(new, key=_empties_database), key=_empties_database):
            if not self.forker.in_copy(partial(self._probed, list(items)), self._take_survey):
                raise SystemExit(f"A test crashed or took over {LONGEST_TEST} s. Leave it out with -k.")

    def _take_survey(self, row):
        self.results.add_tests([row])
        if row["outcome"] not in ("passed", "skipped"):
            print(f"Left out, because it fails without a mutant: {row['test']}", flush=True)

    def _probed(self, items):
        numbers = {mutant.name: number for number, mutant in enumerate(self.mutants)}
        probes = install_probes(self.sources.values(), numbers)
        for item in items:
            outcome, seconds = self.forker.run(item, LONGEST_TEST)
            row = {"test": item.nodeid, "key": _key(item), "outcome": outcome, "seconds": round(seconds, 3)}
            yield row | {"fired": probes.collect()}

    def try_mutants(self):
        results, candidates = self.results, self.results.tests_by_mutant()
        self.kills, self.interest = defaultdict(Counter), defaultdict(Counter)
        for mutant in self.mutants:
            # A test that takes a function's rare paths is probably about that function.
            for test in candidates[mutant.name]:
                for group in _groups(mutant):
                    self.interest[group][test] += 1 / len(candidates[mutant.name])
            if mutant.name in results.killers:
                self._note_kill(mutant, results.killers[mutant.name])
        waiting = [
            m for m in self._chosen() if m.name not in results.killers and m.name not in results.equivalent
        ]
        for mutant in sorted(
            waiting, key=lambda mutant: mutant.name in results.passed
        ):  # The new ones first.
            tests = self._in_order(mutant, [each for each in candidates[mutant.name] if each in self.items])
            if tests or mutant.name not in results.passed:
                self._try(mutant, tests)

    def _chosen(self):
        """The site's safeguards first. The rest are shuffled, so that any first part is a sample of every module."""
        order = {}
        for source in (self.sources[path] for path in self.paths):
            shuffled = random.Random(0).sample(source.mutants, len(source.mutants))
            for rank, mutant in enumerate(shuffled):
                safeguard = mutant.path.startswith("measnet_pt") and mutant.operator in SAFEGUARDS
                order[mutant.name] = (
                    0 if safeguard or mutant.path.endswith("access.py") else rank / len(shuffled)
                )
        chosen = [each for each in self.mutants if order.get(each.name, 2) <= self.options.share]
        return sorted(chosen, key=lambda mutant: order[mutant.name])

    def _in_order(self, mutant, tests):
        """The likeliest killers for their time first, as many as fit into the seconds allowed."""
        rows, spent, chosen, alike = self.results.tests, 0, [], Counter()
        function, module, kind = (self.kills[each] for each in _groups(mutant))
        interests = [self.interest[each] for each in _groups(mutant)[:2]]
        greatest = [max(each.values(), default=1) for each in interests]
        subject = mutant.scope.rpartition(".")[2].strip("_")

        def cost(test):
            name = test.partition("[")[0]
            alike[name] += 1  # The cases of one test mostly kill the same mutants.
            promise = 1 + 10 * min(function[test], 3) + min(module[test], 3)
            promise += sum(
                20 * (each[test] / top) ** 2 for each, top in zip(interests, greatest, strict=True)
            )
            promise += 40 * (subject in _source(self.items[test].function))
            promise += 20 * self.items[test].path.stem.endswith(Path(mutant.path).stem)
            promise += 50 * min(kind[test], 3) if mutant.operator in ("audit", "lock") else 0
            return (rows[test]["seconds"] + 0.02) * alike[name] ** 0.5 / promise

        for test in sorted(self.results.untried(mutant.name, tests), key=cost):
            if spent + rows[test]["seconds"] <= self.options.seconds:
                chosen.append(test)
                spent += rows[test]["seconds"] + 0.005
        return sorted(chosen, key=lambda test: _empties_database(self.items[test]))

    def _try(self, mutant, tests):
        start, outcomes = time.monotonic(), []
        if tests and not self.forker.in_copy(partial(self._mutated, mutant, tests), outcomes.append):
            outcomes.append("no end")
        tried = dict(zip(tests, outcomes, strict=False))
        killer = next((test for test, outcome in tried.items() if outcome not in ("passed", "skipped")), None)
        self.results.add_trial(
            mutant=mutant.name,
            passed=[self.results.tests[test]["key"] for test in tried if test != killer],
            killer=killer,
            error=tried.get(killer),
            seconds=round(time.monotonic() - start, 2),
        )
        if killer:
            self._note_kill(mutant, killer)
        else:
            print(f"alive after {len(tests)} tests: {mutant.name}", flush=True)

    def _mutated(self, mutant, tests):
        try:
            self.sources[mutant.path].apply(mutant)
        except Exception as error:
            if not mutant.in_constant:
                raise
            yield type(error).__name__  # The module could not be imported.
            return
        for test in tests:
            outcome, _ = self.forker.run(self.items[test], 5 + 5 * self.results.tests[test]["seconds"])
            yield outcome
            if outcome not in ("passed", "skipped"):
                return

    def _note_kill(self, mutant, test):
        for group in _groups(mutant):
            self.kills[group][test] += 1


def _groups(mutant):
    """Its function, its module, and its operator within its package."""
    return (mutant.path, mutant.scope), mutant.path, (mutant.operator, mutant.path.split("/")[1])


def _key(item):
    """Changes with the test's name and its file."""
    return hashlib.sha256(item.nodeid.encode() + item.path.read_bytes()).hexdigest()[:10]


def _empties_database(item):
    marker = item.get_closest_marker("django_db")
    return "transactional_db" in item.fixturenames or bool(marker and marker.kwargs.get("transaction"))
