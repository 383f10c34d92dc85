package dev.granary.temporal.internal.graph;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Iterables;
import dev.granary.Metadata;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.access.RowCheck;
import dev.granary.internal.check.Cells;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.temporal.graph.Entity;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Missing;
import dev.granary.temporal.graph.Relation;
import dev.granary.temporal.internal.table.TrackedTable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** A checked schema, and the tables that it needs. */
final class EntityTypes {
  private final Map<String, EntityType> all = new LinkedHashMap<>();
  private final EntityType root;

  EntityTypes(GraphSchema schema) {
    schema.entities().forEach(entity -> all.put(entity.name(), new EntityType(entity)));
    this.root = type(schema.root().name());
    for (EntityType owner : List.copyOf(all.values())) {
      Names.checkDistinct(
          "relation", owner.entity.relations().stream().map(Relation::name).toList());
      owner.entity.relations().forEach(relation -> owner.edges.add(edge(owner, relation)));
    }
    if (root.entity.isWithinParent()) {
      throw refusal(root, "As the root, it needs an external id that is not within a parent.");
    }
  }

  EntityType root() {
    return root;
  }

  Collection<EntityType> all() {
    return all.values();
  }

  Stream<Edge> edges() {
    return all.values().stream().flatMap(type -> type.edges.stream());
  }

  /** Types before those that refer to them, where there is no cycle. */
  List<EntityType> targetsFirst() {
    Set<EntityType> ordered = new LinkedHashSet<>();
    Set<EntityType> visited = new HashSet<>();
    all.values().forEach(type -> visit(type, visited, ordered));
    return List.copyOf(ordered);
  }

  /** Creates the tables, columns and references that are missing. */
  void define(Metadata metadata) {
    Map<EntityType, Table> existing = new LinkedHashMap<>();
    all.values()
        .forEach(type -> metadata.find(type.name()).ifPresent(table -> existing.put(type, table)));
    if (existing.size() < all.size()) {
      metadata.create(
          all.values().stream()
              .filter(type -> !existing.containsKey(type))
              .map(this::table)
              .toList());
    }
    existing.forEach(
        (type, table) -> {
          List<Alteration> missing = new ArrayList<>();
          columns(type).stream()
              .filter(column -> !table.hasColumn(column.name()))
              .forEach(column -> missing.add(Alteration.addColumn(TrackedTable.optional(column))));
          type.links.forEach(
              (column, target) -> {
                if (!table.hasColumn(column)) {
                  missing.add(
                      Alteration.addReference(Reference.of(List.of(column), target.name())));
                }
              });
          if (!missing.isEmpty()) {
            metadata.alter(type.name(), missing);
          }
        });
  }

  /** Refuses a table that does not fit its type. */
  void check(EntityType type, Table table) {
    Entity entity = type.entity;
    if (!table.keyColumns().equals(List.of(type.key()))
        || table.column(type.key()).type() != ColumnType.LONG
        || !table.column(type.key()).isGenerated()) {
      throw refusal(
          type,
          "Its table needs the generated whole-number key %s, and has %s."
              .formatted(quote(type.key()), quote(table.keyColumns())));
    }
    for (Column field : entity.fields()) {
      if (table.hasColumn(field.name()) && table.column(field.name()).type() != field.type()) {
        throw refusal(
            type,
            "Its field %s is declared as %s, but its column holds %s. Declare that type, or use another name."
                .formatted(quote(field.name()), field.type(), table.column(field.name()).type()));
      }
    }
    for (String name : Iterables.concat(entity.externalId(), type.links.keySet())) {
      if (TrackedTable.isLeftOut(Cells.comparable(table, name, "an external id"))) {
        throw refusal(
            type,
            "History cannot leave out %s, as entities are matched by it.".formatted(quote(name)));
      }
    }
    for (String name : Stream.concat(entity.start().stream(), entity.end().stream()).toList()) {
      if (table.column(name).type() != ColumnType.DATE
          && table.column(name).type() != ColumnType.TIMESTAMP) {
        throw refusal(type, "The field %s must be a date or a timestamp.".formatted(quote(name)));
      }
    }
    RowCheck.changes(table, entity.beforeEnd(), null);
    edges()
        .filter(edge -> edge.target().equals(type))
        .forEach(
            edge -> {
              if (edge.relation().whenMissing() instanceof Missing.Mark mark) {
                RowCheck.changes(table, mark.values(), null);
              }
            });
  }

  static BadInputException refusal(EntityType type, String why) {
    return new BadInputException("Entity " + quote(type.name()) + ": " + why);
  }

  private static void visit(EntityType type, Set<EntityType> visited, Set<EntityType> ordered) {
    if (visited.add(type)) {
      type.links.values().forEach(target -> visit(target, visited, ordered));
      ordered.add(type);
    }
  }

  private Table table(EntityType type) {
    for (String field : type.entity.externalId()) {
      if (!type.declared.containsKey(field) && !type.links.containsKey(field)) {
        throw refusal(
            type,
            "It has no table yet, and no field %s for its external id. Declare its fields."
                .formatted(quote(field)));
      }
    }
    Table table =
        Table.of(type.name(), columns(type))
            .generatedKey(type.key())
            .required(type.entity.externalId().toArray(String[]::new));
    Set<List<String>> identities = new LinkedHashSet<>();
    if (type.entity.isWithinParent()) {
      edges()
          .flatMap(edge -> edge.owning().stream())
          .filter(edge -> edge.target().equals(type))
          .forEach(edge -> identities.add(type.identity(edge)));
    } else {
      identities.add(type.identity(null));
    }
    return table
        .withIndexes(identities.stream().map(columns -> new Index(columns, true)).toList())
        .withReferences(
            type.links.entrySet().stream()
                .map(link -> Reference.of(List.of(link.getKey()), link.getValue().name()))
                .toList());
  }

  private static List<Column> columns(EntityType type) {
    Map<String, Column> columns = new LinkedHashMap<>();
    Stream.concat(Stream.of(type.key()), type.links.keySet().stream())
        .forEach(name -> columns.put(name, Column.of(name, ColumnType.LONG)));
    type.declared.forEach(columns::putIfAbsent);
    return List.copyOf(columns.values());
  }

  private Edge edge(EntityType owner, Relation relation) {
    EntityType target = type(relation.target());
    Relation.Kind kind = relation.kind();
    boolean shared = kind == Relation.Kind.SHARED || kind == Relation.Kind.REFERENCE;
    if (shared
        ? target.entity.isWithinParent()
        : kind == Relation.Kind.CHILDREN && target.entity.externalId().isEmpty()) {
      throw refusal(
          target,
          "To be in the relation %s of %s, it needs an external id%s."
              .formatted(
                  quote(relation.name()),
                  quote(owner.name()),
                  shared ? " that is not within a parent" : ""));
    }
    return switch (kind) {
      case CHILDREN, CHILD ->
          new Edge(
              owner,
              relation,
              target,
              link(target, relation.by().orElse(owner.name() + "_id"), owner),
              Optional.empty());
      case REFERENCE ->
          new Edge(
              owner,
              relation,
              target,
              link(owner, relation.by().orElse(relation.name() + "_id"), target),
              Optional.empty());
      case BACK_REFERENCE -> new Edge(owner, relation, target, "", Optional.empty());
      case SHARED -> {
        String column = (owner.equals(target) ? relation.name() : target.name()) + "_id";
        EntityType table =
            new EntityType(
                Entity.of(relation.by().orElse(owner.name() + "_" + relation.name()))
                    .externalId(column)
                    .withinParent());
        if (all.putIfAbsent(table.name(), table) != null) {
          throw refusal(
              owner,
              "The name %s of its link table is taken. Give another with by."
                  .formatted(quote(table.name())));
        }
        Edge rows =
            new Edge(
                owner,
                Relation.children(relation.name(), table.name())
                    .whenMissing(relation.whenMissing()),
                table,
                link(table, owner.name() + "_id", owner),
                Optional.empty());
        yield new Edge(owner, relation, target, link(table, column, target), Optional.of(rows));
      }
    };
  }

  private static String link(EntityType holder, String column, EntityType target) {
    if (column.equals(holder.key()) || holder.links.put(column, target) != null) {
      throw refusal(
          holder,
          "Two relations would use its column %s. Give one another with by."
              .formatted(quote(column)));
    }
    return column;
  }

  private EntityType type(String name) {
    EntityType type = all.get(name);
    if (type == null) {
      throw new BadInputException(
          "The graph schema has no entity %s. %s"
              .formatted(quote(name), Names.suggest(name, all.keySet())));
    }
    return type;
  }
}
