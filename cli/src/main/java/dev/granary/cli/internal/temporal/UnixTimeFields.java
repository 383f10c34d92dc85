package dev.granary.cli.internal.temporal;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.granary.files.internal.infer.TypeOptions;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.temporal.graph.Entity;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Relation;
import dev.granary.value.Json;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The date and timestamp fields of a graph schema that a file writes as Unix times. An ingest
 * applies date formats only to strings, so the numbers in these fields are made strings.
 */
final class UnixTimeFields {
  private final Entity root;
  private final Map<String, Entity> entities = new HashMap<>();
  private final SetMultimap<String, String> fieldsByEntity = HashMultimap.create();

  /** An entity whose table exists need not declare its fields. */
  UnixTimeFields(GraphSchema schema, List<Table> tables, TypeOptions typing) {
    this.root = schema.root();
    for (Entity entity : schema.entities()) {
      entities.put(entity.name(), entity);
      add(entity.name(), entity.fields(), typing);
    }
    tables.forEach(table -> add(table.name(), table.columns(), typing));
  }

  private void add(String entity, List<Column> columns, TypeOptions typing) {
    for (Column column : columns) {
      boolean dated = column.type() == ColumnType.DATE || column.type() == ColumnType.TIMESTAMP;
      if (dated && typing.isUnixTime(column.name())) {
        fieldsByEntity.put(entity, column.name());
      }
    }
  }

  /** A member of a graph's root, with strings for the Unix times in it. */
  @Nullable Object quoted(String name, @Nullable Object member) {
    return !fieldsByEntity.isEmpty() && member instanceof Json json
        ? Json.of(inMember(root, name, json.value()))
        : member;
  }

  private @Nullable Object inMember(Entity entity, Object name, @Nullable Object value) {
    if (value instanceof BigDecimal number && fieldsByEntity.containsEntry(entity.name(), name)) {
      return number.toPlainString();
    }
    for (Relation relation : entity.relations()) {
      Entity target = entities.get(relation.target());
      if (target != null && relation.name().equals(name)) {
        return inEntities(target, value);
      }
    }
    return value;
  }

  private @Nullable Object inEntities(Entity entity, @Nullable Object value) {
    if (value instanceof List<?> items) {
      return items.stream().map(item -> inEntities(entity, item)).toList();
    }
    if (value instanceof Map<?, ?> members) {
      Map<Object, @Nullable Object> quoted = new LinkedHashMap<>();
      members.forEach((name, member) -> quoted.put(name, inMember(entity, name, member)));
      return quoted;
    }
    return value;
  }
}
