package dev.granary.internal.check;

import com.google.common.collect.Maps;
import dev.granary.internal.Names;
import dev.granary.schema.Alteration;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.SchemaPlan;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds what a store lacks of some tables. What it has beyond them does not count. */
public final class SchemaComparison {
  private final Table stored;
  private final List<Alteration> additions = new ArrayList<>();
  private final List<String> obstacles;

  private SchemaComparison(Table stored, List<String> obstacles) {
    this.stored = stored;
    this.obstacles = obstacles;
  }

  public static SchemaPlan plan(List<Table> stored, List<Table> wanted) {
    Names.checkDistinct("table", wanted.stream().map(Table::name).toList());
    Map<String, Table> existing = Maps.uniqueIndex(stored, Table::name);
    List<Table> created = new ArrayList<>();
    Map<String, List<Alteration>> altered = new LinkedHashMap<>();
    List<String> obstacles = new ArrayList<>();
    for (Table table : wanted) {
      Table found = existing.get(table.name());
      List<Alteration> additions =
          found == null
              ? List.of()
              : new SchemaComparison(found, obstacles).compare(Definitions.canonical(table));
      if (found == null) {
        created.add(table);
      } else if (!additions.isEmpty()) {
        altered.put(table.name(), additions);
      }
    }
    return new SchemaPlan(created, altered, obstacles);
  }

  private List<Alteration> compare(Table wanted) {
    if (!wanted.keyColumns().equals(stored.keyColumns())) {
      obstacles.add(
          "Table %s has the key %s, not %s."
              .formatted(
                  Names.quote(stored.name()),
                  Names.quote(stored.keyColumns()),
                  Names.quote(wanted.keyColumns())));
    }
    wanted.columns().forEach(this::compare);
    for (Index index : wanted.indexes()) {
      Optional<Index> found = stored.indexes().stream().filter(index::isLike).findFirst();
      if (found.isEmpty()) {
        additions.add(Alteration.addIndex(index));
      } else if (index.unique() && !found.get().unique()) {
        obstacles.add(
            "The index on %s of table %s is not unique."
                .formatted(Names.quote(index.columns()), Names.quote(stored.name())));
      }
    }
    wanted.references().forEach(this::compare);
    wanted.checks().forEach(this::compare);
    if (stored.description().isEmpty() && !wanted.description().isEmpty()) {
      additions.add(Alteration.describeTable(wanted.description()));
    }
    Maps.filterKeys(wanted.annotations(), name -> !stored.annotations().containsKey(name))
        .forEach((name, value) -> additions.add(Alteration.annotateTable(name, value)));
    return additions;
  }

  private void compare(Reference wanted) {
    Optional<Reference> found =
        stored.references().stream()
            .filter(
                other ->
                    other.columns().equals(wanted.columns())
                        && other.target().equals(wanted.target()))
            .findFirst();
    if (found.isEmpty()) {
      additions.add(Alteration.addReference(wanted));
    } else if (wanted.onDelete() != Reference.OnDelete.NO_ACTION
        && wanted.onDelete() != found.get().onDelete()) {
      obstacles.add(
          "The reference from %s of table %s has the action %s, not %s."
              .formatted(
                  Names.quote(wanted.columns()),
                  Names.quote(stored.name()),
                  found.get().onDelete(),
                  wanted.onDelete()));
    }
  }

  private void compare(Check wanted) {
    if (stored.checks().stream().noneMatch(check -> check.name().equals(wanted.name()))) {
      additions.add(new Alteration.AddCheck(wanted));
    } else if (!stored.checks().contains(wanted)) {
      obstacles.add(
          "The check %s of table %s has another filter."
              .formatted(Names.quote(wanted.name()), Names.quote(stored.name())));
    }
  }

  /**
   * A new column must allow null or have a default, or an older instance of the application could
   * no longer insert.
   */
  private void compare(Column wanted) {
    Column found = stored.hasColumn(wanted.name()) ? stored.column(wanted.name()) : null;
    String obstacle =
        found == null
            ? (wanted.isRequired() && wanted.defaultValue().isEmpty()
                ? "It is missing, and cannot be added as a required one without a default."
                : "")
            : found.type() != wanted.type()
                ? "It holds " + found.type() + " values, not " + wanted.type() + "."
                : wanted.isRequired() && !found.isRequired()
                    ? "It is not required."
                    : unlikeDefault(wanted, found);
    if (!obstacle.isEmpty()) {
      obstacles.add(Cells.place(stored, wanted) + obstacle);
    } else if (found == null) {
      additions.add(Alteration.addColumn(wanted));
    } else if (!found.isGenerated()) {
      wanted
          .defaultValue()
          .ifPresent(value -> additions.add(Alteration.setDefault(wanted.name(), value)));
    }
  }

  private static String unlikeDefault(Column wanted, Column found) {
    if (wanted.defaultValue().isEmpty()) {
      return wanted.isGenerated() && !found.isGenerated() ? "It is not generated." : "";
    }
    return found.isGenerated() && !found.defaultValue().equals(wanted.defaultValue())
        ? "It has another default."
        : "";
  }
}
