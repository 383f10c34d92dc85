-- Descriptions and annotations. An empty column name stands for the table itself.
CREATE TABLE _granary_note (
  table_name  TEXT NOT NULL,
  column_name TEXT NOT NULL,
  description TEXT NOT NULL,
  annotations TEXT NOT NULL,
  PRIMARY KEY (table_name, column_name)
) WITHOUT ROWID;

-- References to tables of the release, which a foreign key cannot reach. The referring table and
-- columns are those of the index, so they follow a rename made with any tool.
CREATE TABLE _granary_cross_reference (
  id             INTEGER PRIMARY KEY AUTOINCREMENT,
  index_name     TEXT NOT NULL,
  target         TEXT NOT NULL,
  target_columns TEXT NOT NULL
);
