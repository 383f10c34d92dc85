package dev.granary.split.internal.catalog;

import dev.granary.sql.internal.session.SqlObjects;
import dev.granary.sql.internal.sqlite.CreateTable;
import java.util.ArrayList;
import java.util.List;

/**
 * Lists what SQL has made in the mutable file, and no definition holds. A release has nothing such.
 */
public final class SqlMadeObjects {
  private SqlMadeObjects() {}

  public static List<String> of(CatalogMapper mapper, FileCatalog catalog) {
    List<String> found = new ArrayList<>();
    List<String> shadows = mapper.shadowTables();
    for (CatalogMapper.Entry entry : mapper.entries()) {
      if (!SplitFormat.isUsers(entry.name()) || shadows.contains(entry.name())) {
        continue;
      }
      String table = SplitFormat.logical(entry.table());
      if (entry.isVirtual() || entry.type().equals("view")) {
        found.add(SqlObjects.describe(entry.isVirtual() ? "virtual table" : "view", table, null));
      } else if (entry.type().equals("trigger")) {
        found.add(SqlObjects.describe("trigger", entry.name(), table));
      } else if (entry.type().equals("table")) {
        StoredTable stored = catalog.table(table);
        new CreateTable(entry.sql())
            .checks().stream()
                .filter(
                    check ->
                        stored.definition().checks().stream()
                            .noneMatch(described -> described.name().equals(check.name())))
                .forEach(check -> found.add(SqlObjects.describe("check", check.label(), table)));
        mapper.sqlParts(entry.name()).stream()
            .filter(
                part ->
                    stored.indexes().stream().noneMatch(index -> index.name().equals(part.name())))
            .forEach(part -> found.add(SqlObjects.describe(part.kind(), part.name(), table)));
      }
    }
    return found;
  }
}
