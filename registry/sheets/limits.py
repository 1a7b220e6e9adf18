MEGABYTE = 1024 * 1024

LARGEST_FILE_BYTES = 20 * MEGABYTE
LARGEST_UNZIPPED_BYTES = 150 * MEGABYTE
MOST_ROWS = 100_000
# Blank ones included. It is the height of a worksheet.
MOST_LINES = 1_048_576
MOST_WORKSHEETS = 50
# Columns further to the right are not read.
MOST_COLUMNS = 100
# How many lines that are not blank are searched for the header.
HEADER_WITHIN = 50
LONGEST_CELL = 1000
