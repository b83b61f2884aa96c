"""From a manuscript to a claim file. `reading` is the way in.

    source ─▶ passages ─┬─▶ statements ─▶ equations ─▶ hypotheses ─▶ matching ─▶ frames ─┬─▶ drafts ─▶ writing
                        └─▶ sentences ─▶ points ─────────────▶ theorems, examples ───────┘

The layout of a paper proposes what each formula stands for, and values at a few points decide. A theorem's
words say it themselves. `doubts` says which drafts are only guesses.
"""
