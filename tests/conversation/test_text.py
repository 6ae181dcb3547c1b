import pytest

from prosact.conversation.text import joined, spoken


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3,5.", "3,5"),
        ("(3.25)", "3.25"),
        ("$1,000,", "1000"),
        ("İstanbul'da", "istanbul'da"),
        ("IŞIK", "\u0131ş\u0131k"),
        ("It's", "it's"),
    ],
)
def test_spoken(text, expected):
    assert spoken(text) == expected


@pytest.mark.parametrize(
    "line",
    ["駅|まで|。|はい", "iPhone|を|3|台", "I |met |王 |there", "Yes, |so", "우리는 |오늘", ""],
)
def test_joined(line):
    assert joined(word.strip() for word in line.split("|")) == line.replace("|", "")
