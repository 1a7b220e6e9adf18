"""The way of a frame: listener, journal, decoder, then the stages in INGEST_STAGES."""
