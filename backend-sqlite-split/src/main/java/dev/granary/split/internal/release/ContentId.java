package dev.granary.split.internal.release;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.granary.internal.check.RuleFilters;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Digests what a release holds, and not how its files happen to be laid out. Each part goes in with
 * its length, so that no two contents run together alike. Changing this changes every release's id.
 */
final class ContentId {
  private final Hasher hasher = Hashing.sha256().newHasher();

  /** Adds a table, whose rows come in the order of their keys, and returns how many there were. */
  long addTable(Table table, Placement placement, Iterator<Row> rows) {
    add("table");
    add(table.name());
    add(placement.label());
    addNotes(table.description(), table.annotations());
    hasher.putInt(table.columns().size());
    for (Column column : table.columns()) {
      add(List.of(column.name(), column.type().toString()));
      hasher.putBoolean(column.isRequired()).putBoolean(column.isGenerated());
      addNotes(column.description(), column.annotations());
      column
          .defaultValue()
          .ifPresent(value -> add(List.of("default", value.kind().name(), value.toString())));
    }
    add(table.keyColumns());
    for (Index index : table.indexes()) {
      add(index.unique() ? "unique" : "index");
      add(index.columns());
      if (!index.isPlain()) {
        add(List.of(String.valueOf(index.ignoresCase()), RuleFilters.show(index.filter())));
      }
    }
    table
        .checks()
        .forEach(check -> add(List.of("check", check.name(), RuleFilters.show(check.filter()))));
    for (Reference reference : table.references()) {
      add(
          reference.onDelete() == Reference.OnDelete.NO_ACTION
              ? "reference"
              : reference.onDelete().name());
      add(reference.columns());
      add(reference.target());
      add(reference.targetColumns());
    }
    long count = 0;
    for (; rows.hasNext(); count++) {
      addRow(table, rows.next());
    }
    return count;
  }

  void addFile(String path, String checksum) {
    add("file");
    add(List.of(path, checksum));
  }

  String finish() {
    return hasher.hash().toString();
  }

  private void addRow(Table table, Row row) {
    add("row");
    for (int index = 0; index < table.columns().size(); index++) {
      Object value = row.get(index);
      if (value == null) {
        hasher.putInt(-1);
      } else if (value instanceof Double number) {
        // Its text differs between versions of Java.
        hasher.putInt(-2).putDouble(number);
      } else {
        add(table.columns().get(index).type().format(value));
      }
    }
  }

  private void addNotes(String description, Map<String, Json> annotations) {
    add(description);
    hasher.putInt(annotations.size());
    new TreeMap<>(annotations).forEach((name, value) -> add(List.of(name, value.text())));
  }

  private void add(List<String> texts) {
    hasher.putInt(texts.size());
    texts.forEach(this::add);
  }

  private void add(String text) {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    hasher.putInt(bytes.length).putBytes(bytes);
  }
}
