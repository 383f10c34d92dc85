package dev.granary.internal.copy;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import com.google.common.collect.PeekingIterator;
import com.google.common.collect.Streams;
import dev.granary.Change;
import dev.granary.Copy;
import dev.granary.Transaction;
import dev.granary.error.CorruptException;
import dev.granary.query.Query;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes the tables of a transaction those of one moment of the source, and checks that they are.
 */
final class CopyStep {
  private final PortableSource source;
  private final Transaction target;
  private final SchemaSync reshaping;

  /** The source's figures for the tables that have been read whole. */
  private final Map<String, Copy.CopiedTable> read = new HashMap<>();

  CopyStep(PortableSource source, Transaction target) {
    this.source = source;
    this.target = target;
    this.reshaping = new SchemaSync(target, source.tables());
  }

  /** Writes every table that differs. */
  List<Copy.CopiedTable> whole() {
    reshaping.beforeRows();
    Set<String> alike = new HashSet<>();
    for (Table table : source.tables()) {
      String name = table.name();
      if (!isRemade(name) && stored(name).equals(expected(name))) {
        alike.add(name);
      } else {
        write(name);
      }
    }
    finishDefinitions();
    source.tables().stream()
        .map(Table::name)
        .filter(name -> !alike.contains(name))
        .forEach(this::compare);
    return source.tables().stream().map(table -> expected(table.name())).toList();
  }

  /**
   * Writes a snapshot.
   *
   * @param difference from the snapshot that the target has, if it has one
   * @param thorough whether to compare all rows, and not just the counts of tables that changed
   */
  void replay(Optional<Supplier<Stream<Change>>> difference, boolean thorough) {
    if (difference.isEmpty()) {
      whole();
      return;
    }
    reshaping.beforeRows();
    Set<String> patched = new HashSet<>();
    for (Table table : source.tables()) {
      if (isRemade(table.name()) || !source.hasOwnKey(table.name())) {
        write(table.name());
      } else {
        patched.add(table.name());
      }
    }
    Set<String> changed = new HashSet<>(read.keySet());
    // Unique values are checked row by row, so all rows that give one up go before any takes it.
    byTable(
        difference.get(),
        patched,
        (table, changes) -> {
          changed.add(table.name());
          target.deleteAll(
              table.name(),
              changes
                  .filter(change -> vacates(table, change))
                  .map(change -> table.keyOf(change.key())));
        });
    byTable(
        difference.get(),
        patched,
        (table, changes) ->
            target.putAll(table.name(), changes.flatMap(change -> change.after().stream())));
    finishDefinitions();
    for (Table table : source.tables()) {
      if (thorough) {
        compare(table.name());
      } else if (changed.contains(table.name())
          && target.count(table.name()) != source.count(table.name())) {
        throw differs(table.name(), "another number of rows");
      }
    }
  }

  private void byTable(
      Supplier<Stream<Change>> difference,
      Set<String> tables,
      BiConsumer<Table, Stream<Change>> work) {
    try (Stream<Change> all = difference.get()) {
      PeekingIterator<Change> changes =
          Iterators.peekingIterator(
              Iterators.filter(all.iterator(), change -> tables.contains(change.table())));
      while (changes.hasNext()) {
        String table = requireNonNull(changes.peek()).table();
        work.accept(
            source.table(table),
            Streams.stream(
                new AbstractIterator<Change>() {
                  @Override
                  protected @Nullable Change computeNext() {
                    return changes.hasNext() && requireNonNull(changes.peek()).table().equals(table)
                        ? changes.next()
                        : endOfData();
                  }
                }));
      }
    }
  }

  private static boolean vacates(Table table, Change change) {
    if (change.kind() != Change.Kind.UPDATE) {
      return change.kind() == Change.Kind.DELETE;
    }
    return Stream.concat(
            table.keyColumns().stream(),
            table.indexes().stream()
                .filter(Index::unique)
                .flatMap(index -> index.usedColumns().stream()))
        .anyMatch(
            column ->
                !Objects.deepEquals(
                    change.before().orElseThrow().get(column),
                    change.after().orElseThrow().get(column)));
  }

  private boolean isRemade(String table) {
    return reshaping.isNew(table) || reshaping.isReshaped(table);
  }

  private void write(String table) {
    Checksum checksum = new Checksum();
    try (Stream<Row> rows = source.rows(table)) {
      if (reshaping.isNew(table)) {
        target.insertAll(table, rows.map(checksum::add));
      } else {
        target.replaceAll(table, rows.map(checksum::add));
      }
    }
    read.put(table, checksum.result(table));
  }

  private void finishDefinitions() {
    reshaping.afterRows();
    for (Table table : target.tables()) {
      if (!table.equals(source.table(table.name()))) {
        throw differs(table.name(), "another definition");
      }
    }
  }

  private void compare(String table) {
    Copy.CopiedTable stored = stored(table);
    if (!stored.equals(expected(table))) {
      throw differs(
          table,
          stored.rows() == expected(table).rows() ? "other values" : "another number of rows");
    }
  }

  private Copy.CopiedTable expected(String table) {
    return read.computeIfAbsent(table, name -> Checksum.of(name, source.rows(name)));
  }

  private Copy.CopiedTable stored(String table) {
    return Checksum.of(table, target.stream(table, Query.all()));
  }

  private static CorruptException differs(String table, String how) {
    return new CorruptException(
        "The copy of table %s has %s than its source, so it was undone."
            .formatted(quote(table), how));
  }
}
