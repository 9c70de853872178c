"""The bill of materials, resolved into one table: its tree, its sizes and its prices."""
