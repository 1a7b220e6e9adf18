from django.core.files.base import ContentFile

from registry.models.vahan import VahanExtract
from registry.vahan.extracts import load_extracts, submit_extract
from registry.vahan.lookup import VAHAN_NAMES
from vlts.demo.sandbox import vahan_register


def seed() -> None:
    """An extract of three vehicles that the sandbox's VAHAN knows too, with nothing masked."""
    if VahanExtract.objects.exists():
        return
    lines = [",".join(VAHAN_NAMES.values())]
    for serial in ("0101", "0102", "0103"):
        record = (vahan_register.by_number(f"ML05NW{serial}") or {}) | {
            "rc_owner_name": "DEMO OWNER",
            "rc_present_address": "1 Demo Road Shillong 793001",
            "rc_chasi_no": f"DEMOREG050000{serial}",
            "rc_eng_no": f"DEMOENG0{serial}",
        }
        lines.append(",".join(record.get(name, "") for name in VAHAN_NAMES.values()))
    submit_extract([ContentFile("\n".join(lines).encode(), "demo-extract.csv")], by=None)
    load_extracts()
