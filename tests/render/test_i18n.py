from walkcore.render.html import paragraph_html
from walkcore.render.i18n import gettext, joined, ngettext
from walkcore.render.words import listed, shown_gain


def test_marks_count_in_the_pattern_and_never_in_a_field():
    sentence = gettext("*{name}* is ~{far}-minute~ away.", name="A*B <i>{x}~", far=5)
    assert sentence == "A*B <i>{x}~ is 5-minute away."
    assert paragraph_html(sentence, "lead") == (
        '<p class="lead"><b>A*B &lt;i&gt;{x}~</b> is <span>5-minute</span> away.</p>'
    )


def test_emphasis_survives_lists_fields_and_joining():
    both = gettext("Of {all}.", all=listed([gettext("*{n}*", n=1), "2", gettext("*3*")]))
    assert "Of <b>1</b>, 2 and <b>3</b>. End." in paragraph_html(joined([both, "", "End."]), "lead")


def test_only_one_is_singular():
    said = [ngettext("{count} area", "{count} areas", n) for n in (0, 1, 2)]
    assert said == ["0 areas", "1 area", "2 areas"]


def test_a_gain_is_the_difference_of_the_scores_as_shown():
    assert shown_gain(63.16, 80.94) == 17.7  # 63.2 to 80.9, although 17.78 is nearer to 17.8
    assert f"{shown_gain(50.04, 50.0):+.1f}" == "+0.0"
