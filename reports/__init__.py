"""Turn a result into something a person reads. Nothing is computed here."""
