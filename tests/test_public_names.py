"""Whatever is public is promised for ever, so it must be a choice: listed in the API reference."""

import inspect
import re
from pathlib import Path

import symrel as sr

REFERENCE = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
LISTED = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", REFERENCE))))


def test_every_public_name_is_in_the_reference():
    packages = [sr, sr.markov, sr.substation, sr.composite, sr.verification]
    assert {name for package in packages for name in package.__all__} - LISTED == set()


def test_every_member_of_a_public_class_is_in_the_reference():
    classes = [each for name in sr.__all__ if inspect.isclass(each := getattr(sr, name))]
    members = {name for each in classes if not issubclass(each, Exception) for name in dir(each)}
    assert {name for name in members if not name.startswith("_")} - LISTED == set()
