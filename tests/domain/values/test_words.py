from decimal import Decimal

import pytest

from ledger.domain.values.words import words_agree


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        ("10", "壹拾元整"),
        ("100.00", "人民币壹佰元正"),
        ("2305.70", "贰仟叁佰零伍元柒角"),
        ("2305.70", "贰仟叁佰零伍元柒角整"),
        ("9008.21", "玖仟零捌元贰角壹分"),
        ("4570.16", "肆仟伍佰柒拾元零壹角陆分"),
        ("4570.16", "肆仟伍佰柒拾元壹角陆分"),
        ("208000.41", "贰拾万捌仟元零肆角壹分"),
        ("208000.41", "贰拾万零捌仟元肆角壹分"),
        ("731.09", "柒佰叁拾壹元零玖分"),
        ("0.50", "伍角"),
        ("0.05", "伍分"),
        ("10500", "壹万零伍佰元整"),
        ("100000001", "壹亿零壹元整"),
        ("120000000", "壹亿贰仟万元整"),
        ("100050000", "壹亿零伍万元整"),
        ("1200000000000", "壹万贰仟亿元整"),
        ("260020000", "貳億陸仟零貳萬圓整"),
        ("100", "人民币 壹佰元 整"),
    ],
)
def test_a_right_spelling_agrees(amount, words):
    assert words_agree(words, Decimal(amount), "CNY")
    assert not words_agree(words, Decimal(amount) + Decimal("0.01"), "CNY")
    assert not words_agree(words, Decimal(amount) * 10, "CNY")


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        ("100", "一百元整"),
        ("100", "壹佰元"),
        ("10", "拾元整"),
        ("731.09", "柒佰叁拾壹元玖分"),
        ("731.09", "柒佰叁拾壹元零玖分整"),
        ("9008", "玖仟捌元整"),
        ("9008", "玖仟零零捌元整"),
        ("15000", "壹万伍元整"),
        ("100", "美元壹佰元整"),
        ("100", "壹佰元整伍角"),
        ("100.001", "壹佰元整"),
        ("-100", "壹佰元整"),
    ],
)
def test_a_wrong_spelling_does_not(amount, words):
    assert not words_agree(words, Decimal(amount), "CNY")


def test_a_foreign_amount_may_lead_with_its_own_currency_only():
    assert words_agree("美元壹佰元整", Decimal(100), "USD")
    assert not words_agree("人民币壹佰元整", Decimal(100), "USD")
