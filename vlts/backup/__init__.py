"""`vlts backup` and `vlts restore`: the database and the uploads, in one file."""
