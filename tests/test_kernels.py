import errno

import numpy as np
import pytest
from numba import config
from numba.core import caching

from walkcore.kernels import kernel, subroutine


@pytest.fixture(autouse=True)
def _nothing_compiled(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))


@subroutine
def doubled(number):
    return 2 * number


def sum_of_doubles(narrow):
    return doubled(1) + doubled(2) + doubled(narrow)


def test_a_subroutine_is_compiled_once_whatever_integers_it_is_given():
    assert kernel(sum_of_doubles)(np.int32(3)) == 12
    assert len(doubled.signatures) == 1
    assert doubled("ab") == "abab"


@pytest.mark.parametrize(
    ("step", "fault"),
    [
        ((caching.IndexDataCacheFile, "_open_for_write"), errno.ENOSPC),
        ((caching.os, "makedirs"), errno.EROFS),
    ],
)
def test_a_kernel_runs_where_it_cannot_be_kept(tmp_path, monkeypatch, step, fault):
    def refuse(*_, **__):
        raise OSError(fault, "No room")

    with monkeypatch.context() as patch:
        patch.setattr(*step, refuse)
        assert kernel(sum_of_doubles)(3) == 12
    assert not list(tmp_path.rglob("*.nbc"))
