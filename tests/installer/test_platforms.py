import pytest

from installer.platforms import refusal


@pytest.mark.parametrize(
    "computer",
    [
        ("linux-x86_64", 15),
        ("win-amd64", 11),
        ("macosx-x86_64", 13, 13),
        ("macosx-arm64", 15, None),
        ("linux-ppc64le", 12),
    ],
)
def test_a_computer_that_might_work_may_try(computer):
    assert refusal(*computer) == ""


@pytest.mark.parametrize(
    ("computer", "advice"),
    [
        (("linux-x86_64", 16), "3.11 to 3.15, and this is 3.16. Install Python 3.13"),
        (("macosx-x86_64", 14, 15), "3.11 to 3.13, and this is 3.14. Install Python 3.13"),
        (("macosx-arm64", 13, 13), "need macOS 14 or later, and this is 13. Update macOS"),
        (("win32", 13), "Windows installer (64-bit)"),
        (("win-arm64", 13), "Windows installer (64-bit)"),
    ],
)
def test_where_nothing_can_work_it_says_what_to_install(computer, advice):
    assert advice in refusal(*computer)
