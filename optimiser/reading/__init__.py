"""From files as people save them to a checked study, with every fault placed."""
