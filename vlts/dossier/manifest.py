"""The format of a dossier, as its writer and its verifier share it. It needs no Django."""

import re
from collections.abc import Mapping

FORMAT, VERSION = "vlts-dossier", 1
# As `sha256sum` writes it. Its own SHA-256 is the dossier's digest.
MANIFEST = "SHA256SUMS"
# Names the format and its version.
FACTS = "dossier.json"
LINE = re.compile(r"([0-9a-f]{64}) [ *](.+)")


def write_manifest(digests: Mapping[str, str]) -> bytes:
    return "".join(f"{digests[name]}  {name}\n" for name in sorted(digests)).encode()


def read_manifest(content: bytes) -> tuple[dict[str, str], list[str]]:
    """Each file's digest, and what is wrong with the manifest itself."""
    digests: dict[str, str] = {}
    faults = []
    for number, line in enumerate(content.decode("utf-8-sig", "replace").splitlines(), 1):
        if not (match := LINE.fullmatch(line)):
            faults.append(f"line {number} is not a checksum")
        elif match[2] in digests:
            faults.append(f"line {number} lists a file for the second time")
        else:
            digests[match[2]] = match[1]
    if not faults and write_manifest(digests) != content:
        faults.append("its order, spacing or line endings are not as issued")
    return digests, faults
