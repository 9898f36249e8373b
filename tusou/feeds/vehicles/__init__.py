"""What a feed says about vehicles, whatever its format.

`stated_links.link_trains` finds which train goes on as which, with `block_links` and `night_ties`.
`train_cutting.cut_into_legs` cuts trains where units are attached and detached. `own_workings` follows the
links to the operator's units, and `placeholder_fleet` makes a fleet that can run them.
`night_stabling` carries those units from one day to the next.
"""
