"""Mechanics, with no input or output.

Units are N, mm and MPa, and strain is a ratio. Depths run down from the top of a section. Downward load and
deflection, sagging moment and tension are positive; an argument called `axial` is positive in compression.

Start from `members.design` (capacities and checks), `members.member` (what else a member of any kind can be asked),
`figures` (what there is to draw), `specimens`, `alternatives`, `structures.prediction` (what sensors should read),
`structures.fit` (what their readings say of the members) or `defaults` (their limits).
"""
