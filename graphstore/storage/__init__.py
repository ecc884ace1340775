"""The schema, connections and all the SQL. Private, but for `SQLiteGraph`."""
