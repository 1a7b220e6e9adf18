"""The page that operators watch all day."""
