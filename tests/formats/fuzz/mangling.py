"""The ways in which a file is spoiled."""

import re
import zipfile
from io import BytesIO

ODD = [
    "", " ", "0", "-", ",", ".", '"', "/", ":", "\n", "\x00", "9" * 40, "1e999", "NaN", "²", "٣", "万", "<", "{",
    "00000000", "99999999", "(", "null", "[]", "合计", "#N/A", " DR", "单位：万元", "-1", "=", "\t", "inf", "1" * 5000, "[" * 3000,
    "\n合计金额,5\n", "\n总笔数：2\n", "\n账号：9\n", "\n币种：USD\n", "\n期末余额,7\n", "\n小计,0,0,0,0\n", "\n,(万元)\n",
]  # fmt: skip
_PARTS = (r"\w+|\W", r".*\n|.+", r"<(?:\w+)[^<>]*>[^<>]*</\w+>|(?s:.)", r"[^,\n]+|[,\n]")


def mangled(rng, data):
    if isinstance(data, bytes) and data.startswith(b"PK") and rng.random() < 0.8:
        return _repacked(rng, data)
    if isinstance(data, bytes) or rng.random() < 0.15:
        data = bytearray(data if isinstance(data, bytes) else data.encode())
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(len(data))] = rng.randrange(256)
        return bytes(data[: rng.choice((len(data), len(data), rng.randrange(len(data))))])
    parts = re.findall(rng.choice(_PARTS), data)
    for _ in range(rng.randint(1, 3)):
        index = rng.choices(range(len(parts)), [len(part) + 0.1 for part in parts])[0]
        parts[index] = rng.choice((rng.choice(ODD), rng.choice(parts), parts[index] * 2, ""))
    return "".join(parts).encode()


def _repacked(rng, data):
    """Changing an archive's own bytes would only break its checksum."""
    with zipfile.ZipFile(BytesIO(data)) as old, zipfile.ZipFile(file := BytesIO(), "w") as new:
        target = rng.choice([name for name in old.namelist() if re.search("sheet1|styles|content.xml|Strings", name)])
        for name in old.namelist():
            new.writestr(
                zipfile.ZipInfo(name), mangled(rng, old.read(name).decode()) if name == target else old.read(name)
            )
    return file.getvalue()
