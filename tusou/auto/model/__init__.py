"""The model by type, which docs/model.md writes down. `relaxation.Relaxation` builds it for a `scope.Scope`.

`flows.FlowModel` is the table of contents: it calls the file of each family of rows in turn.
"""
