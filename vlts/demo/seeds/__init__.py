"""Made-up records for the demo, a module for each subject."""
