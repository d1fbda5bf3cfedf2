"""Hold the logs that the Rust tests expect to real SimPy.

Each test in NAME.rs has a twin of the same name in NAME.py. The twin must log what the test's `logs([...])`
lists or, where procsim differs on purpose, what its `// SimPy logs [...]` comment lists.
"""

import importlib
import re
import sys
from pathlib import Path

from story import transcript

STRING = r'"([^"]*)"'
LIST = r'\[((?:\s*"[^"]*",?)*)\s*\]'


def main() -> None:
    passed = failed = 0
    for twins in sorted(Path(__file__).parent.glob("*.py")):
        tests = twins.with_suffix(".rs")
        for test in tests.read_text().split("#[test]\nfn ")[1:] if tests.exists() else []:
            name = test.partition("(")[0]
            listed = re.search(f"// SimPy logs {LIST}", test) or re.search(rf"\.logs\({LIST}", test)
            expected = re.findall(STRING, listed[1]) if listed else None
            logged = transcript(getattr(importlib.import_module(twins.stem), name))
            if logged == expected:
                passed += 1
            else:
                failed += 1
                print(f"{twins.stem}::{name}\n  expected {expected}\n  SimPy    {logged}")
    print(f"{passed} passed, {failed} failed")
    sys.exit(failed > 0 or passed == 0)


if __name__ == "__main__":
    main()
