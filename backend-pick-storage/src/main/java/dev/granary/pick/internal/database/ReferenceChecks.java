package dev.granary.pick.internal.database;

import static java.util.Objects.requireNonNull;

import dev.granary.error.ConstraintViolationException;
import dev.granary.internal.check.Keys;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.schema.Reference;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Checks references at commit. Writes note the values that may have come to dangle. A writer of a
 * reference locks its target, and one who takes a target away looks for all references that are
 * committed by then.
 */
final class ReferenceChecks {
  /** Above this many values, they are checked at once, and only those that dangle are kept. */
  private static final int SETTLED_AT = 5_000;

  /** Above this many, the whole reference is checked instead. */
  private static final int KEPT_VALUES = 20_000;

  private static final int KEPT_LENGTH = 4 << 20;

  /** A reference of one type. No definition changes while it has suspects. */
  private record Link(int source, Reference reference) {}

  /** The values of one reference that may dangle. */
  private static final class Suspects {
    final Set<Key> values = new HashSet<>();
    long length;
    boolean all;

    void add(Key value) {
      if (!all && values.add(value)) {
        length +=
            value.values().stream()
                .mapToInt(
                    part ->
                        part instanceof String text
                            ? text.length()
                            : part instanceof byte[] bytes ? bytes.length : 0)
                .sum();
        if (values.size() > KEPT_VALUES || length > KEPT_LENGTH) {
          addAll();
        }
      }
    }

    void addAll() {
      all = true;
      values.clear();
    }
  }

  private final ItemReads reads;
  private final SqlConnection connection;
  private final Supplier<Schema> schema;
  private final Optional<UnseenWrites> unseen;
  private final boolean joined;

  /** One for each nested part. Only the innermost is cleared, as what cleared it may be undone. */
  private final Deque<Map<Link, Suspects>> levels =
      new ArrayDeque<>(List.of(new LinkedHashMap<>()));

  /** The levels that were checked in full while the innermost part was open. */
  private final Deque<Boolean> checked = new ArrayDeque<>(List.of(false));

  /**
   * {@code unseen} is there if the transaction may miss others' commits, and {@code joined} says
   * that the commit is a caller's.
   */
  ReferenceChecks(
      ItemReads reads,
      SqlConnection connection,
      Supplier<Schema> schema,
      Optional<UnseenWrites> unseen,
      boolean joined) {
    this.unseen = unseen;
    this.joined = joined;
    this.reads = reads;
    this.connection = connection;
    this.schema = schema;
  }

  /** Notes the references that rows give in full. */
  void written(ItemType type, List<Row> rows) {
    for (Reference reference : type.table().references()) {
      if (rows.get(0).columns().containsAll(reference.columns())) {
        rows.forEach(row -> note(new Link(type.id(), reference), row, reference.columns()));
      }
    }
  }

  /**
   * Called before some columns of existing items are set. The items are read only if that matters.
   */
  void changing(
      ItemType type,
      List<String> columns,
      Supplier<Stream<StoredItem>> items,
      UnaryOperator<Row> change) {
    List<String> changed =
        columns.stream().filter(column -> !type.table().keyColumns().contains(column)).toList();
    read(
        type,
        referringTo(schema.get(), type, changed),
        partlySet(type, columns, changed),
        items,
        change);
  }

  /** The references to some columns outside the key. */
  static List<Schema.Relation> referringTo(Schema schema, ItemType type, List<String> changed) {
    return type.table().indexes().isEmpty()
        ? List.of()
        : schema.incoming(type).stream()
            .filter(
                relation -> !Collections.disjoint(relation.reference().targetColumns(), changed))
            .toList();
  }

  /** The references of which a write changes some columns, and does not give the others. */
  static List<Reference> partlySet(ItemType type, List<String> given, List<String> changed) {
    return type.table().references().stream()
        .filter(
            reference ->
                !Collections.disjoint(reference.columns(), changed)
                    && !given.containsAll(reference.columns()))
        .toList();
  }

  void deleting(ItemType type, Supplier<Stream<StoredItem>> items) {
    read(type, schema.get().incoming(type), List.of(), items, row -> row);
  }

  /** Has every reference from and to a type checked in full. */
  void suspectAll(ItemType type) {
    Stream.concat(schema.get().outgoing(type).stream(), schema.get().incoming(type).stream())
        .forEach(relation -> suspects(link(relation)).addAll());
  }

  /** Called between statements, to keep memory bounded. */
  void settle() {
    levels
        .getFirst()
        .forEach(
            (link, suspects) -> {
              if (suspects.values.size() >= SETTLED_AT) {
                List<Key> dangling = dangling(relation(link), suspects.values);
                suspects.values.clear();
                suspects.length = 0;
                if (dangling.size() > SETTLED_AT / 2) {
                  suspects.addAll();
                } else {
                  dangling.forEach(suspects::add);
                }
              }
            });
  }

  void check() {
    Iterator<Boolean> done = checked.iterator();
    for (Map<Link, Suspects> level : levels) {
      level.forEach((link, suspects) -> check(relation(link), suspects));
      if (done.next()) {
        break;
      }
    }
    levels.getFirst().clear();
    checked.pop();
    checked.push(true);
  }

  /** Checks one reference in full, now. */
  void check(Schema.Relation relation) {
    List<Row> found = connection.texts(Sql.of(DanglingReferences.first(relation, List.of())), 1);
    if (!found.isEmpty() && joined) {
      DanglingReferences.checkAtCommit(connection, relation, List.of());
    } else if (!found.isEmpty()) {
      throw Violations.withValues(
          violation(relation),
          relation.source().sheets().read(found.get(0).require("0", String.class)));
    }
  }

  void beginNested() {
    levels.push(new LinkedHashMap<>());
    checked.push(false);
  }

  void endNested(boolean keep) {
    Map<Link, Suspects> inner = levels.pop();
    boolean outerChecked = checked.pop();
    if (keep && outerChecked) {
      levels.getFirst().clear();
      checked.pop();
      checked.push(true);
    }
    if (keep) {
      inner.forEach(
          (link, suspects) -> {
            if (suspects.all) {
              suspects(link).addAll();
            }
            suspects.values.forEach(suspects(link)::add);
          });
    }
  }

  private void check(Schema.Relation relation, Suspects suspects) {
    if (suspects.all) {
      check(relation);
      unseen.ifPresent(others -> others.check(relation.source()));
    } else if (!suspects.values.isEmpty()) {
      List<Key> dangling = dangling(relation, suspects.values);
      if (!dangling.isEmpty() && joined) {
        DanglingReferences.checkAtCommit(connection, relation, dangling);
      } else if (!dangling.isEmpty()) {
        throw violation(relation).withValues(dangling.get(0));
      }
    }
  }

  private List<Key> dangling(Schema.Relation relation, Set<Key> values) {
    Set<Key> missing = new HashSet<>(values);
    present(
            relation.target(),
            relation.reference().targetColumns(),
            values,
            DanglingReferences.lock(relation))
        .forEach(missing::remove);
    if (missing.isEmpty()) {
      return List.of();
    }
    List<Key> dangling = present(relation.source(), relation.reference().columns(), missing, "");
    unseen.ifPresent(
        others -> others.check(relation.source(), relation.reference().columns(), missing));
    return dangling;
  }

  private List<Key> present(ItemType type, List<String> columns, Set<Key> values, String lock) {
    try (Stream<StoredItem> items = reads.matching(type, columns, values, columns, 1, lock)) {
      return items.map(item -> requireNonNull(Keys.values(item.row(), columns))).toList();
    }
  }

  private void read(
      ItemType type,
      List<Schema.Relation> incoming,
      List<Reference> outgoing,
      Supplier<Stream<StoredItem>> items,
      UnaryOperator<Row> change) {
    if (incoming.isEmpty() && outgoing.isEmpty()) {
      return;
    }
    try (Stream<StoredItem> stream = items.get()) {
      Iterator<StoredItem> all = stream.iterator();
      for (int count = 0; count < KEPT_VALUES && all.hasNext(); count++) {
        Row row = all.next().row();
        incoming.forEach(
            relation -> note(link(relation), row, relation.reference().targetColumns()));
        outgoing.forEach(
            reference ->
                note(new Link(type.id(), reference), change.apply(row), reference.columns()));
      }
      if (all.hasNext()) {
        suspectAll(type);
      }
    }
  }

  private void note(Link link, Row row, List<String> columns) {
    Key value = Keys.values(row, columns);
    if (value != null) {
      suspects(link).add(value);
    }
  }

  private Suspects suspects(Link link) {
    return levels.getFirst().computeIfAbsent(link, absent -> new Suspects());
  }

  private static Link link(Schema.Relation relation) {
    return new Link(relation.source().id(), relation.reference());
  }

  private Schema.Relation relation(Link link) {
    return new Schema.Relation(
        schema.get().find(link.source()).orElseThrow(),
        link.reference(),
        schema.get().type(link.reference().target()));
  }

  private static ConstraintViolationException violation(Schema.Relation relation) {
    return Violations.reference(relation.source().name(), relation.reference());
  }
}
