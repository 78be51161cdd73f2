"""The published site: a shortlist as a folder that opens anywhere, and asks no server anything.

Only what is chosen here, field by field, goes into it. It must never hold a scenario's notes, or
how many people live in any one home.
"""
