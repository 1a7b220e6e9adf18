from django.core.files.base import ContentFile

from registry.stock import uploading

HEADER = "imei,serial,iccid,sim1,sim2,sim_valid_until,uin,warranty_until,imsi,operator1"


def imei(n):
    return f"9915001{n:07}1"


def line(n):
    numbers = f"8991000055{n:08}1,5757{n:08}1,5767{n:08}1"
    return f"{imei(n)},S-{n},{numbers},31/12/2035,U{n},01/06/2034,0010155{n:07}1,Test Mobile"


def sheet(*lines, header=HEADER):
    return ContentFile("\n".join([header, *lines]).encode(), "devices.csv")


def load(user, *lines, model=None):
    upload = uploading.submit("devices", sheet(*lines), model, user=user)
    assert upload.problems == []
    return uploading.confirm(upload.pk, user=user)


def causes(upload):
    return [f"{problem['row']}: {problem['cause']}" for problem in upload.problems]
