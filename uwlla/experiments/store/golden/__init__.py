"""Golden outputs: what the code made of small seeded inputs when a record was stored. They judge its behaviour."""
