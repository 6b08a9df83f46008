"""The search for counterexamples and the proofs behind `scalcg check`, which the tests share.

Nothing here is public: use the command. `vectors` and `exact` do not need Hypothesis.
"""
