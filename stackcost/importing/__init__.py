"""Other people's bills of materials, turned into our rows. Nothing here decides a cost."""
