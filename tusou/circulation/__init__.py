"""The order of a plan by type, which is a `network.circulation.Circulation`.

`sequences` finds in which order types can stand, `unblocking.unblock` clears blockages by tail swaps, and
`unit_naming.name_units` names the units.
"""
