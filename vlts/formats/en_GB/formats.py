# The 24-hour clock, as on the other pages.
DATETIME_FORMAT = "j M Y, H:i"
TIME_FORMAT = "H:i"
