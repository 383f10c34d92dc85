package dev.granary.split.internal.release;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import dev.granary.Reader;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.query.Filter;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.session.SchemaRule;
import dev.granary.value.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;

/** Decides each table's placement in a release, and refuses references that it could not keep. */
public final class Placements implements SchemaRule {
  private final Map<String, Placement> byName;

  Placements(Map<String, Placement> byName) {
    this.byName = Map.copyOf(byName);
  }

  Placement of(Table table) {
    Placement own = markOf(table).orElse(Placement.IMMUTABLE);
    return byName.getOrDefault(table.name(), own);
  }

  /** A change of one table's mark can make another's reference wrong, so all are looked at. */
  @Override
  public void check(Table changed, Schema schema) {
    for (Table table : schema.definitions()) {
      boolean immutable = of(table) == Placement.IMMUTABLE;
      for (Reference reference : table.references()) {
        if (immutable && of(schema.table(reference.target()).definition()) == Placement.MUTABLE) {
          throw new BadInputException(
              ("Table %s is immutable, so it cannot refer, by %s, to the mutable table %s, which a"
                      + " deploy resets. Make both mutable, or make the second mixed.")
                  .formatted(
                      quote(table.name()), quote(reference.columns()), quote(reference.target())));
        }
      }
    }
  }

  /** Checks what only the finished content can show. */
  void checkComplete(Reader content) {
    List<String> names = content.tables().stream().map(Table::name).toList();
    for (String marked : new TreeSet<>(byName.keySet())) {
      if (!names.contains(marked)) {
        throw new BadInputException(
            "There is no table %s to mark as %s. %s"
                .formatted(
                    quote(marked),
                    requireNonNull(byName.get(marked)).label(),
                    Names.suggest(marked, names)));
      }
    }
    for (Table table : content.tables()) {
      for (Reference reference : table.references()) {
        if (of(table) == Placement.MIXED
            && of(content.describe(reference.target())) == Placement.MUTABLE
            && content.count(
                    table.name(),
                    Filter.and(reference.columns().stream().map(Filter::notNull).toList()))
                > 0) {
          throw new BadInputException(
              "Shipped rows of table %s refer, by %s, to the mutable table %s. Make that table mixed too."
                  .formatted(
                      quote(table.name()), quote(reference.columns()), quote(reference.target())));
        }
      }
    }
  }

  /** The mark in a definition, if it has one. An unknown mark is bad input. */
  public static Optional<Placement> markOf(Table table) {
    Json mark = table.annotations().get(Placement.ANNOTATION);
    try {
      return Optional.ofNullable(mark).map(json -> Placement.of(String.valueOf(json.value())));
    } catch (BadInputException unknown) {
      throw new BadInputException(
          "Table " + Names.quote(table.name()) + ": " + unknown.getMessage());
    }
  }
}
