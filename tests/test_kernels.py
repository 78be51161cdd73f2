import errno
import os
import shutil

import numpy as np
import pytest
from numba import config

from walkcore import kernels
from walkcore.kernels import kernel, subroutine


@pytest.fixture(autouse=True)
def _nothing_compiled(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))


@subroutine
def doubled(number):
    return 2 * number


def sum_of_doubles(narrow):
    return doubled(1) + doubled(2) + doubled(narrow)


def test_a_kernel_is_kept_on_disk_and_its_subroutines_stay_python(tmp_path):
    assert kernel(sum_of_doubles)(np.int32(3)) == 12
    assert len(list(tmp_path.rglob("*.nbc"))) == 1
    assert doubled("ab") == "abab"


def test_what_another_version_compiled_is_not_loaded(tmp_path, monkeypatch):
    kernel(sum_of_doubles)(3)
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(b"with a type that has since moved")
    monkeypatch.setattr(kernels, "_sources_digest", lambda: "upgraded")
    kernels._is_ready.cache_clear()
    assert kernel(sum_of_doubles)(3) == 12


def _read_only(*_, **__):
    raise OSError(errno.EROFS, "Read-only file system")


_FULL = shutil.disk_usage(".")._replace(free=0)


@pytest.mark.parametrize(
    "disk", [(shutil, "disk_usage", lambda _: _FULL), (os, "makedirs", _read_only)]
)
def test_a_kernel_runs_where_it_cannot_be_kept(tmp_path, monkeypatch, disk):
    with monkeypatch.context() as patch:
        patch.setattr(*disk)
        assert kernel(sum_of_doubles)(3) == 12
    assert not list(tmp_path.rglob("*.nbc"))
