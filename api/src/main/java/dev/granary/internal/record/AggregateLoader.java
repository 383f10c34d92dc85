package dev.granary.internal.record;

import com.google.common.base.Suppliers;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.granary.Reader;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Keys;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Makes records of rows, with their lists of children. Each level costs one read for each list. */
final class AggregateLoader {
  private static final int DEPTH = 500;

  private final Reader reader;
  private final RecordMapping mapping;
  private final Supplier<List<Table>> tables;

  AggregateLoader(Reader reader, RecordMapping mapping) {
    this.reader = reader;
    this.mapping = mapping;
    this.tables = Suppliers.memoize(reader::tables);
  }

  <T extends Record> List<T> load(RecordType<T> type, String table, List<Row> rows) {
    return load(type, table, rows, 0);
  }

  private <T extends Record> List<T> load(
      RecordType<T> type, String table, List<Row> rows, int depth) {
    checkDepth(table, depth);
    Map<Children, ListMultimap<Key, Object>> lists = new LinkedHashMap<>();
    for (Children children :
        rows.isEmpty() || type.lists().isEmpty()
            ? List.<Children>of()
            : Children.of(type, table, tables.get(), mapping)) {
      List<Row> found = children.read(reader, rows);
      List<?> records = load(children.type(), children.table().name(), found, depth + 1);
      ListMultimap<Key, Object> byOwner = ArrayListMultimap.create();
      for (int index = 0; index < found.size(); index++) {
        byOwner.put(
            Keys.values(found.get(index), children.reference().columns()), records.get(index));
      }
      lists.put(children, byOwner);
    }
    return rows.stream()
        .map(
            row -> {
              Map<String, Object> links = new HashMap<>();
              lists.forEach(
                  (children, byOwner) ->
                      links.put(children.name(), byOwner.get(children.owner(row))));
              return type.fromRow(row, links);
            })
        .toList();
  }

  static void checkDepth(String table, int depth) {
    if (depth > DEPTH) {
      throw new LimitExceededException(
          "The children in table %s go over %s levels deep, or refer to each other in a circle."
              .formatted(Names.quote(table), DEPTH));
    }
  }
}
