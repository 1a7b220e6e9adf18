"""`vlts bench`: a site of a whole state's size, driven over loopback and measured."""
