"""Files saved in a released format open for ever. Never edit those in format_1/."""

from pathlib import Path

import mpmath
import pytest

import symrel as sr
from symrel.io.model_reader import KINDS

FOLDER = Path(__file__).parent / "format_1"
#: Unavailability and frequency of each model before it was saved.
SAVED = {
    "blocks.yaml": ("0.000261006445755", "0.0606999233926"),
    "fault_tree.yaml": ("0.000574451746381", "0.218454468874"),
    "markov.yaml": ("5.82728370972e-6", "0.0519824172485"),
    "network.json": ("2.08407491725e-7", "0.000456516420536"),
    "power_system.yaml": ("0.00148888489122", "1.05085506185"),
    "substation.yaml": ("4.80599549634e-5", "0.140924109589"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_saved_in_format_1_still_gives_its_results(kind):
    (path,) = FOLDER.glob(f"{kind}.*")
    found = sr.load(path).indices(digits=12)
    measures = (found.unavailability, found.failure_frequency)
    assert tuple(mpmath.nstr(each, 12) for each in measures) == SAVED[path.name]
