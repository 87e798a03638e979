"""Bytes are read as GB18030 only if that makes Chinese of them."""

import pytest


def payment(name, encoding):
    return f"payee,amount\n{name},5\n".encode(encoding)


@pytest.mark.parametrize("name", ["甲", "示例会计师事务所", "张伟", "北京德恒", "招商银行", "管理费", "华夏基金", "海澜", "蔡崇", "德勤华永", "赎回款"])  # fmt: skip
def test_chinese_needs_no_option(read, name):
    assert read(payment(name, "gb18030"))["commands"][0]["payee_name"] == name


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp949") for name in ("보기회계법인", "김민수", "국민은행", "대한증권 주식회사", "서울")),
        *((name, "big5") for name in ("範例會計師事務所", "台北富邦銀行", "中國信託")),
        *((name, code) for name in ("サンプル監査法人", "東京証券株式会社") for code in ("shift_jis", "euc_jp")),
        *((name, "cp1251") for name in ("БАНК МОСКВЫ", "Пример")),
        ("ธนาคารกรุงเทพฯ", "cp874"),
        ("Müller Prüfung", "cp1252"),
    ],
)
def test_another_script_gets_a_message_that_names_the_encoding(read, name, encoding):
    found = read(payment(name, encoding))
    assert isinstance(found, str) and "line 2" in found and "--encoding" in found
    assert read(payment(name, encoding), encoding=encoding)["commands"][0]["payee_name"] == name


def test_a_web_page_is_read_in_the_encoding_that_it_declares(read):
    page = '<html><meta charset="euc-kr"><table><tr><td>payee<td>amount<tr><td>국민은행<td>5</table>'
    assert read(page.encode("cp949"))["commands"][0]["payee_name"] == "국민은행"
