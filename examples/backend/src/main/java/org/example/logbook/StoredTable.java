package org.example.logbook;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.granary.query.Filter;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.spi.Scans;
import dev.granary.spi.StoredDefinitions;
import dev.granary.spi.Violations;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.example.logbook.Manifest.Roots;

/**
 * One state of a table. A change returns another.
 *
 * @param address of the definition
 * @param trees one for the key, then one for each unique index, without the rows that have a null
 *     in it. Other indexes are only recorded.
 */
record StoredTable(Log log, long address, Table definition, List<Tree> trees) {
  static StoredTable empty(Log log, Table definition) {
    return define(log, definition, Collections.nCopies(rules(definition).size(), Tree.EMPTY));
  }

  static StoredTable open(Log log, Roots roots) {
    Json json = Json.parse(new String(log.read(roots.definition()), UTF_8));
    return of(log, StoredDefinitions.read(json), roots);
  }

  /** The same rows under a definition with the same columns and indexes. */
  StoredTable redefined(Table next) {
    return define(log, next, roots().trees());
  }

  Roots roots() {
    return new Roots(address, trees.stream().map(Tree::root).toList());
  }

  Optional<Row> get(Key key) {
    Tree tree = trees.get(0);
    return tree.find(tree.keys().shape().row(key.values().toArray())).map(this::row);
  }

  /** In order of key, at least the rows that match. */
  Stream<Row> candidates(Filter filter) {
    return Scans.keys(definition, filter)
        .map(keys -> keys.stream().map(this::get).flatMap(Optional::stream))
        .orElseGet(() -> trees.get(0).addresses().map(this::row));
  }

  Iterable<Row> matching(Filter filter) {
    return () -> candidates(filter).filter(Scans.matcher(definition, filter)).iterator();
  }

  /** The tree of the key or of a unique index. */
  Tree tree(List<String> columns) {
    return trees.stream()
        .filter(tree -> Set.copyOf(tree.columns()).equals(Set.copyOf(columns)))
        .findFirst()
        .orElseThrow();
  }

  /** Adds a row that has at least the table's columns. */
  StoredTable with(Row row) {
    long rowAddress = log.append(codec().encode(row));
    List<Tree> next = new ArrayList<>();
    for (Tree tree : trees) {
      if (!row.hasValues(tree.columns())) {
        next.add(tree);
      } else if (tree.find(row).isEmpty()) {
        next.add(tree.with(row, rowAddress));
      } else {
        throw Violations.withValues(
            next.isEmpty()
                ? Violations.key(definition.name(), tree.columns())
                : Violations.unique(definition.name(), tree.columns()),
            row);
      }
    }
    return new StoredTable(log, address, definition, next);
  }

  StoredTable without(Row row) {
    List<Tree> next =
        trees.stream()
            .map(tree -> row.hasValues(tree.columns()) ? tree.without(row) : tree)
            .toList();
    return new StoredTable(log, address, definition, next);
  }

  private Row row(long rowAddress) {
    return codec().decode(log.read(rowAddress));
  }

  private RowCodec codec() {
    return new RowCodec(definition, definition.shape());
  }

  private static StoredTable define(Log log, Table definition, List<Long> trees) {
    long address = log.append(StoredDefinitions.write(definition).text().getBytes(UTF_8));
    return of(log, definition, new Roots(address, trees));
  }

  private static StoredTable of(Log log, Table definition, Roots roots) {
    List<Tree> trees = new ArrayList<>();
    for (List<String> columns : rules(definition)) {
      trees.add(Tree.of(log, definition, columns, roots.trees().get(trees.size())));
    }
    return new StoredTable(log, roots.definition(), definition, trees);
  }

  /** The columns of each tree. */
  private static List<List<String>> rules(Table table) {
    Stream<List<String>> unique =
        table.indexes().stream().filter(Index::unique).map(Index::columns);
    return Stream.concat(Stream.of(table.keyColumns()), unique).toList();
  }
}
