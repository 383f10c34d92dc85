package dev.granary.versioned.internal.working;

import dev.granary.error.PermissionDeniedException;
import dev.granary.internal.Names;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.definition.Fragments;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Delta;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.RowSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A checked-out table, as one transaction sees it.
 *
 * @param members the table, then its partitions
 * @param seenId the id of its definition as the catalogue prints it
 * @param definition that, or the definition that a checkout made it from
 * @param tracked the object that it equals but for its pending keys, if every change was noted
 * @param pendingKeys how many keys are noted, some of them more than once
 */
public record WorkingTable(
    List<CheckedOutRelation> members,
    String seenId,
    String definitionId,
    TableDefinition definition,
    Layout layout,
    String fingerprint,
    Optional<Chain> tracked,
    long pendingKeys)
    implements RowSet {
  public String name() {
    return definition.name();
  }

  public long oid() {
    return members.get(0).oid();
  }

  public List<Long> oids() {
    return members.stream().map(CheckedOutRelation::oid).toList();
  }

  /** The table in FROM, with its partitions and without the tables that inherit from it. */
  public String source() {
    if (members.get(0).filtered()) {
      throw new PermissionDeniedException(
          "Row security would hide rows of table %s. Use a role with BYPASSRLS, or its owner without FORCE ROW LEVEL SECURITY."
              .formatted(Names.quote(name())));
    }
    return (definition.root().partitionKey() == null ? "ONLY " : "") + members.get(0).qualified();
  }

  /** Whether rows can have changed since the tracked object. */
  public boolean isKnownUnchanged() {
    return tracked.isPresent() && pendingKeys == 0;
  }

  @Override
  public String all() {
    return layout.keyed("SELECT " + cells() + " FROM " + source() + " AS live");
  }

  @Override
  public boolean isIndexed() {
    return !layout.key().isEmpty()
        && keyFields().stream().noneMatch(field -> Layout.isConverted(definition, field));
  }

  @Override
  public String at(String alias) {
    return "SELECT " + cells() + " FROM " + source() + " AS live WHERE " + hasKeyOf(alias);
  }

  /**
   * The condition that the row aliased {@code live} has the key of a stored row, in the terms of
   * its index.
   */
  public String hasKeyOf(String alias) {
    return layout.key().stream()
        .map(
            position -> {
              Field field = definition.columns().get(position);
              return "live."
                  + Sql.quote(field.name())
                  + " = "
                  + alias
                  + "."
                  + Layout.column(position)
                  + (field.collation() == null
                      ? ""
                      : " COLLATE " + Fragments.checked(field.collation()));
            })
        .collect(Collectors.joining(" AND "));
  }

  @Override
  public Optional<Chain> base() {
    return tracked.filter(chain -> Delta.areFew(pendingKeys, chain.last().tableRows()));
  }

  @Override
  public Optional<String> touched() {
    if (pendingKeys == 0) {
      return Optional.empty();
    }
    int parts = layout.key().size();
    List<String> slices = new ArrayList<>();
    List<String> cells = new ArrayList<>();
    for (int part = 0; part < parts; part++) {
      int position = layout.key().get(part);
      slices.add(
          "keys[cardinality(keys) / %1$s * %2$s + 1 : cardinality(keys) / %1$s * %3$s]"
              .formatted(parts, part, part + 1));
      cells.add(
          "noted.%1$s::%2$s AS %1$s".formatted(Layout.column(position), layout.type(position)));
    }
    return Optional.of(
        "SELECT %s FROM _granary.pending, unnest(%s) AS noted (%s) WHERE relation = ANY ('%s'::oid[])"
            .formatted(
                String.join(", ", cells),
                String.join(", ", slices),
                Layout.list("", layout.keyColumns()),
                MetaTables.array(oids())));
  }

  List<Field> keyFields() {
    return layout.key().stream().map(definition.columns()::get).toList();
  }

  private String cells() {
    return IntStream.range(0, layout.types().size())
        .mapToObj(
            position -> {
              Field field = definition.columns().get(position);
              String cell = "live." + Sql.quote(field.name());
              return (Layout.isConverted(definition, field) ? PostgresTypes.textForm(cell) : cell)
                  + "::"
                  + layout.type(position)
                  + " AS "
                  + Layout.column(position);
            })
        .collect(Collectors.joining(", "));
  }
}
