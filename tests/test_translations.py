"""Every language has every text, in a form that Home Assistant accepts."""

from collections import defaultdict
import json
from pathlib import Path
import re
from string import Formatter

import pytest

REPOSITORY = Path(__file__).parent.parent
TRANSLATIONS = REPOSITORY / "custom_components/loadflex/translations"
LOCALES = REPOSITORY / "frontend/src/locales"
LANGUAGES = sorted(
    {"en", "de", "nl"}
    | {path.stem for path in TRANSLATIONS.glob("*.json")}
    | {path.parent.name for path in LOCALES.glob("*/*.json")}
)

# All but the last are what hassfest refuses.
FAULTS = {
    "HTML": r"(?i)<[a-z].*>",
    "a URL": r"(?i)(\w://|\bwww\.)\w",
    "a placeholder in single quotes": r"'\{\w+\}'",
    "a placeholder that is not a name": r"\{(?![A-Za-z_]\w*\})",
    "outer space": r"\A\s|\s\Z",
    "nothing": r"\A\Z",
}
# Code spans, field names, and the marks of bold text and paragraphs.
VERBATIM = re.compile(r"`[^`]*`|\b[a-z]+(?:_[a-z0-9]+)+\b|\*\*|\n\n")

each_part = pytest.mark.parametrize("part", ["integration", "cards"])
each_translation = pytest.mark.parametrize(
    "language", [language for language in LANGUAGES if language != "en"]
)


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def flattened(tree, prefix=""):
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def texts(part, language):
    if part == "integration":
        tree = read(TRANSLATIONS / f"{language}.json")
    else:
        tree = {path.stem: read(path) for path in (LOCALES / language).glob("*.json")}
    assert tree
    return dict(flattened(tree))


def differences(part, language, feature):
    english = texts(part, "en")
    return {
        key: (english[key], text)
        for key, text in texts(part, language).items()
        if key in english and feature(text) != feature(english[key])
    }


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def faults(text):
    return [fault for fault, pattern in FAULTS.items() if re.search(pattern, text)]


@each_part
@each_translation
def test_a_translation_has_the_english_keys(part, language):
    assert texts(part, language).keys() ^ texts(part, "en").keys() == set()


@each_part
@each_translation
def test_a_translation_has_the_english_placeholders(part, language):
    assert differences(part, language, placeholders) == {}


@each_part
@each_translation
def test_a_translation_keeps_code_and_markdown(part, language):
    assert differences(part, language, lambda t: sorted(VERBATIM.findall(t))) == {}


@each_part
@each_translation
def test_no_sentence_is_left_in_english(part, language):
    same = texts(part, language).items() & texts(part, "en").items()
    assert [text for _, text in same if len(text.split()) > 4] == []


@each_translation
def test_entities_that_differ_in_english_have_different_names(language):
    english, translation = texts("integration", "en"), texts("integration", language)
    meanings = defaultdict(set)
    for key, name in translation.items():
        if re.fullmatch(r"entity\.\w+\.\w+\.name", key):
            meanings[name].add(english.get(key))
    assert {name: each for name, each in meanings.items() if len(each) > 1} == {}


@each_part
@pytest.mark.parametrize("language", LANGUAGES)
def test_texts_keep_to_hassfests_rules(part, language):
    found = {key: faults(text) for key, text in texts(part, language).items()}
    assert {key: each for key, each in found.items() if each} == {}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Press <b>Start</b>", ["HTML"]),
        ("Such as mqtts://example.org", ["a URL"]),
        ("See www.example.org", ["a URL"]),
        ("Start '{name}'", ["a placeholder in single quotes"]),
        ("Start {0}", ["a placeholder that is not a name"]),
        ("Start\n", ["outer space"]),
        (" Start", ["outer space"]),
        ("", ["nothing"]),
        ("{name}'s address must begin with mqtts://.", []),
    ],
)
def test_the_rules_find_faults(text, expected):
    assert faults(text) == expected
