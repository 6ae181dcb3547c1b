"""The scripts in benchmarks/ and scripts/ keep up with the package."""

import importlib

import pytest
from support import ROOT

PEERS = ("pocketsphinx", "pycrfsuite", "swift_f0")  # those of the extra `benchmarks`
SCRIPTS = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for pattern in ("benchmarks/speed/*.py", "benchmarks/studies/*.py", "scripts/*.py")
    for path in ROOT.glob(pattern)
)


@pytest.mark.parametrize("name", SCRIPTS)
def test_all_that_a_script_imports_exists(name):
    try:
        importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name not in PEERS:
            raise
        pytest.skip(f"{error.name} is not installed")


def test_the_readme_of_the_benchmarks_lists_each_script():
    readme = (ROOT / "benchmarks" / "README.md").read_text()
    listed = [name.removeprefix("benchmarks.") for name in SCRIPTS if "benchmarks." in name]
    assert [name for name in listed if f"`{name}`" not in readme] == []
