"""The search for counterexamples behind `scalcg check`, which the property tests share.

Nothing here is public: use the command. `vectors` and `exact` do not need Hypothesis.
"""
