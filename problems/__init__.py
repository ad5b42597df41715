"""The field's knowledge: a sub-package per kind of study, and what they share."""
