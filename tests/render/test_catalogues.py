import re
import threading

import pytest
from babel.messages.pofile import read_po

from tests.render.extraction import extracted
from tests.render.made_up_language import made_up_catalogue
from walkcore.cli import main, plans
from walkcore.errors import SourceError
from walkcore.render import catalogues
from walkcore.render.catalogues import SHIPPED, language_for, read_language, template
from walkcore.render.i18n import gettext, ngettext, number, use_locale
from walkcore.render.words import amount, counted, listed, one_of, percent

UPDATE = "run `python -m tests.render.extraction`, and translate what is new"


def entries(catalogue):
    """A plural's id is a tuple or a list."""
    return {
        (m.context, *([m.id] if isinstance(m.id, str) else m.id)): m.string
        for m in catalogue
        if m.id
    }


def catalogue_of(folder, tag, body):
    header = f'msgid ""\nmsgstr "Language: {tag}\\nContent-Type: text/plain; charset=utf-8\\n"\n\n'
    (folder / "own.po").write_text(header + body, "utf-8-sig")  # as Notepad may save it
    return read_language(folder / "own.po")


def test_the_template_holds_just_what_the_handout_and_the_site_can_say():
    assert entries(template()).keys() == entries(extracted()).keys(), UPDATE


@pytest.mark.parametrize("tag", ["fr", "es"])
def test_a_shipped_language_is_whole_keeps_fields_and_marks_and_says_who_made_it(tag):
    def parts(pattern):
        return sorted(re.findall(r"\{.*?\}|[*~]", pattern))

    with (SHIPPED / f"{tag}.po").open("rb") as file:
        translations = entries(read_po(file))
    assert translations.keys() == entries(template()).keys(), UPDATE
    for (_, *english), said in translations.items():
        assert parts(said if isinstance(said, str) else said[-1]) == parts(english[-1])
    language = language_for(tag)
    assert language.lacking() == 0
    assert language.title.endswith("(model-translated)")
    assert re.search("modèle|modelo", language.credit)


def test_numbers_lists_and_plurals_are_the_languages_own():
    def said():
        numbers = number(1234.25, ",.1f"), number(-0.5, "+.2f"), percent(0.4), amount(1e6)
        return [*numbers, listed([counted(0, "school"), counted(2, "bank"), one_of("park")])]

    assert said() == ["1,234.2", "-0.50", "40%", "1,000,000", "0 schools, 2 banks and a park"]
    with use_locale(language_for("fr")):
        assert [" ".join(text.split()) for text in said()] == [
            *("1 234,2", "-0,50", "40 %", "1 000 000"),
            "0 école, 2 banques et un parc",
        ]
        assert counted(2, "{a*b}").split() == ["2", "lieux", "«", "{a*b}", "»"]


def test_a_language_is_one_threads_alone():
    elsewhere = []
    with use_locale(language_for("es")):
        thread = threading.Thread(target=lambda: elsewhere.append(gettext("Today")))
        here = gettext("Today")
        thread.start()
        thread.join()
    assert (here, elsewhere, gettext("Today")) == ("Hoy", ["Today"], "Today")


def test_one_that_runs_from_the_right_has_its_plurals_and_keeps_names_apart(tmp_path):
    arabic = read_language(made_up_catalogue(tmp_path))
    assert (arabic.direction, arabic.lacking(), arabic.is_model_translated) == ("rtl", 0, False)
    with use_locale(arabic):
        people = [ngettext("{count:,} person", "", n) for n in (0, 1, 2, 3, 11, 100)]
        assert [text[-1] for text in people] == list("012345")
        assert "\u2068Elm St\u2069" in gettext("by {name}", name="Elm St")


def test_a_partial_one_that_babel_does_not_know_works_and_rounds_as_english(tmp_path):
    body = 'msgid "Gains most: {points:g}+ points"\nmsgstr "{points:.0f} ᐊ"\n'
    cree = catalogue_of(tmp_path, "crk", body)
    with use_locale(cree):
        assert gettext("Gains most: {points:g}+ points", points=2.5) == "2.5 ᐊ"
        assert listed([gettext("Today"), counted(1200, "park")]) == "Today and 1,200 parks"
    assert cree.lacking() == len(template()) - 2


@pytest.mark.parametrize(
    ("said", "cause"),
    [
        ('"bei {nom}"', "must be those of the English: {name}"),
        ('"bei {name.upper}"', "must be those of the English"),
        ('"bei"', "must be those of the English"),
        ('"bei {name"', "A brace has no partner"),
        ('"bei {name}"\nnonsense', "own.po cannot be used"),
    ],
)
def test_a_faulty_catalogue_is_refused_with_the_cause(tmp_path, said, cause):
    with pytest.raises(SourceError, match=re.escape(cause)):
        catalogue_of(tmp_path, "de", f'msgid "by {{name}}"\nmsgstr {said}\n')


def test_a_city_adds_a_language_with_one_file(tmp_path, monkeypatch, capsys):
    for module in (catalogues, plans):
        monkeypatch.setattr(module, "languages_folder", lambda: tmp_path / "languages")
    with pytest.raises(SourceError, match="no language 'de'"):
        language_for("de")
    assert main(["languages", "--new", "de"]) == 0
    file = tmp_path / "languages" / "de.po"
    text = file.read_text("utf-8").replace('"Today"\nmsgstr ""', '"Today"\nmsgstr "Heute"')
    file.write_text(text, "utf-8")
    assert main(["languages", "--new", "de"]) == main(["languages", "--new", "../de"]) == 1
    assert language_for("de").translated("Today") == "Heute"
    assert main(["languages"]) == 0
    assert re.search(r"de +Deutsch, \d+ entries left in English", capsys.readouterr().out)
