# For counting a request's statements, with no look at the catalog among them.
schemaPollMs: 0
