"""The vectors are Certificate Transparency's reference ones."""

import pytest

from ledger.proofs.merkle import Tree, is_included

LEAVES = [
    bytes.fromhex(leaf)
    for leaf in ("", "00", "10", "2021", "3031", "40414243", "5051525354555657", "606162636465666768696a6b6c6d6e6f")
]
ROOTS = """
e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855
6e340b9cffb37a989ca544e6bb780a2c78901d3fb33738768511a30617afa01d
fac54203e7cc696cf0dfcb42c92a1d9dbaf70ad9e621f4bd8d98662f00e3c125
aeb6bcfe274b70a14fb067a5e5578264db0fa9b51af5e0ba159158f329e06e77
d37ee418976dd95753c1c73862b9398fa2a2cf9b4ff0fdfe8b30cd95209614b7
4e3bbb1f7b478dcfe71fb631631519a3bca12c9aefca1612bfce4c13a86264d4
76e67dadbcdf1e10e1b74ddc608abd2f98dfb16fbce75277b5232a127f2087ef
ddb89be403809e325750d3d263cd78929c2942b7942a34b77e122c9594a74c8c
5dc9da79a70659a9ad559cb701ded9a2ab9d823aad2f4960cfe370eff4604328
""".split()  # noqa: SIM905
PROOFS = {
    (0, 1): [],
    (0, 8): ["96a296d224f285c67bee93c30f8a309157f0daa35dc5b87e410b78630a09cfc7", "5f083f0a1a33ca076a95279832580db3e0ef4584bdff1f54c8a360f50de3031e", "6b47aaf29ee3c2af9af889bc1fb9254dabd31177f16232dd6aab035ca39bf6e4"],
    (5, 8): ["bc1a0643b12e4d2d7c77918f44e0f4f79a838b6cf9ec5b5c283e1f4d88599e6b", "ca854ea128ed050b41b35ffc1b87b8eb2bde461e9e3b5596ece6b9d5975a0ae0", ROOTS[4]],
    (2, 3): [ROOTS[2]],
    (4, 7): ["4271a26be0d8a84f0bd54c8c302e7cb3a3b5d1fa6780a40bcce2873477dab658", "b08693ec2e721597130641e8211e7eedccb4c26413963eee6c1e2ed16ffb1a5f", ROOTS[4]],
}  # fmt: skip


def grown(leaves):
    tree = Tree(range(len(leaves)))
    for leaf in leaves:
        tree.add(leaf)
    return tree.finish()


def test_roots_equal_the_reference_vectors():
    assert [grown(LEAVES[:size])[0].hex() for size in range(9)] == ROOTS


@pytest.mark.parametrize(("index", "size"), PROOFS)
def test_proofs_equal_the_reference_vectors(index, size):
    assert [step.hex() for step in grown(LEAVES[:size])[1][index]] == PROOFS[index, size]


@pytest.mark.parametrize("size", range(1, 34))
def test_trap_7_every_step_of_a_proof_counts(size):
    leaves = [bytes([number]) for number in range(size)]
    root, paths = grown(leaves)
    for index, path in paths.items():
        assert is_included(leaves[index], index, size, path, root)
        forged = [[*path[:step], bytes(32), *path[step + 1 :]] for step in range(len(path))]
        forged += [[*path[:step], *path[step + 1 :]] for step in range(len(path))] + [[*path, root]]
        assert not any(is_included(leaves[index], index, size, wrong, root) for wrong in forged)
        assert not any(is_included(leaves[index], other, size, path, root) for other in (index - 1, index + 1))
