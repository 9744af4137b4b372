"""What is known of the mutants of one state of the code. Files only grow, so a run can be stopped and taken up."""

import json
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

EQUIVALENT = Path(__file__).with_name("equivalent")
OUTCOMES = ("killed", "equivalent", "survived", "undecided", "not run")


class Results:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.mutants = self._read("mutants")
        self.tests = {each["test"]: each for each in self._read("tests")}
        self.killers, self.passed = {}, defaultdict(set)
        for trial in self._read("trials"):
            self._take(trial)
        lists = [tomllib.loads(path.read_text(encoding="utf-8")) for path in EQUIVALENT.glob("*.toml")]
        self.equivalent = {name for reasons in lists for each in reasons.values() for name in each["mutants"]}

    def _read(self, name):
        path = self.folder / f"{name}.jsonl"
        return list(map(json.loads, path.read_text(encoding="utf-8").splitlines())) if path.exists() else []

    def _append(self, name, rows):
        with (self.folder / f"{name}.jsonl").open("a", encoding="utf-8") as file:
            file.write("".join(f"{json.dumps(row)}\n" for row in rows))

    def _take(self, trial):
        self.passed[trial["mutant"]].update(trial["passed"])
        if trial["killer"]:
            self.killers[trial["mutant"]] = trial["killer"]

    def add_mutants(self, mutants):
        rows = [
            {"name": m.name, "path": m.path, "line": m.node.lineno, "operator": m.operator} for m in mutants
        ]
        if not self.mutants:
            self.mutants = rows
            self._append("mutants", rows)

    def add_tests(self, rows):
        self.tests |= {row["test"]: row for row in rows}
        self._append("tests", rows)

    def add_trial(self, **trial):
        self._take(trial)
        self._append("trials", [trial])

    def tests_by_mutant(self):
        """The sound tests in which each mutant can change anything, by the mutant's name."""
        found = defaultdict(list)
        for test, row in self.tests.items():
            for number in row["fired"] if row["outcome"] == "passed" else ():
                found[self.mutants[number]["name"]].append(test)
        return found

    def untried(self, name, tests):
        return [test for test in tests if self.tests[test]["key"] not in self.passed.get(name, ())]

    def outcomes(self):
        """Each mutant's outcome. It is `undecided` while tests that could kill it have not been tried."""
        candidates, found = self.tests_by_mutant(), {}
        for name in (each["name"] for each in self.mutants):
            if name in self.killers:
                found[name] = "killed"
            elif name in self.equivalent:
                found[name] = "equivalent"
            elif name not in self.passed:
                found[name] = "not run"
            else:
                found[name] = "undecided" if self.untried(name, candidates[name]) else "survived"
        return found

    def report(self, paths):
        """Print the open mutants, then the figures of each module."""
        outcomes, counts = self.outcomes(), defaultdict(Counter)
        for mutant in (each for each in self.mutants if each["path"] in paths):
            outcome = outcomes[mutant["name"]]
            counts[mutant["path"]][outcome] += 1
            if outcome in ("survived", "undecided"):
                print(f"{outcome:9} line {mutant['line']:3} {mutant['name']}")
        for name in sorted(self.equivalent):
            if name.split()[0] in paths and name not in outcomes:
                print(f"equivalent/ lists a mutant that does not exist: {name}")
            elif name in self.killers:
                print(f"equivalent/ lists a mutant that a test kills: {name}")
        print(f"\n{'':60}", *(f"{each:>10}" for each in OUTCOMES))
        for path, count in (counts | {"All": sum(counts.values(), Counter())}).items():
            print(f"{path:60}", *(f"{count[each]:10}" for each in OUTCOMES))
