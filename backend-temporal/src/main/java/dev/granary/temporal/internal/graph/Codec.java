package dev.granary.temporal.internal.graph;

import dev.granary.error.BadInputException;
import dev.granary.internal.record.RecordMapping;
import dev.granary.internal.record.RecordType;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** How the application holds the entities at one place of a graph. */
interface Codec {
  /** An entity's fields and relations by name. One that is absent has no entry. */
  Map<String, @Nullable Object> open(Object entity);

  /** The codec of a relation's entities, unless the application has no place for them. */
  Optional<Codec> of(Edge edge);

  /** Makes an entity from its row, and from the entities or lists of them that it holds. */
  Object make(Row row, Map<String, Object> held);

  /** Rows, in which any cell may be JSON. */
  record Rows(EntityType type) implements Codec {
    @Override
    public Map<String, @Nullable Object> open(Object entity) {
      if (entity instanceof Row row) {
        return row.asMap();
      }
      if (entity instanceof Json json && json.value() instanceof Map<?, ?> members) {
        Map<String, @Nullable Object> cells = new LinkedHashMap<>();
        members.forEach(
            (name, value) -> cells.put(name.toString(), value == null ? null : Json.of(value)));
        return cells;
      }
      throw new BadInputException("Expected an object.");
    }

    @Override
    public Optional<Codec> of(Edge edge) {
      return Optional.of(new Rows(edge.target()));
    }

    @Override
    public Object make(Row row, Map<String, Object> held) {
      Map<String, @Nullable Object> cells = new LinkedHashMap<>(row.asMap());
      type.edges.forEach(
          edge ->
              cells.put(
                  edge.name(),
                  held.getOrDefault(edge.name(), edge.kind().isList() ? List.of() : null)));
      return Row.from(cells);
    }
  }

  /** Records of one class. */
  final class Records implements Codec {
    private final RecordType<?> record;
    private final Map<Edge, Codec> below = new HashMap<>();

    private Records(RecordType<?> record) {
      this.record = record;
    }

    /** Also declares the fields of every record that can be reached. */
    static Codec of(
        EntityType type,
        Class<? extends Record> recordClass,
        Map<List<Object>, Codec> known,
        RecordMapping mapping) {
      Codec found = known.get(List.of(type, recordClass));
      if (found != null) {
        return found;
      }
      Records codec =
          new Records(
              new RecordType<>(
                  recordClass,
                  type.edges.stream().map(Edge::name).collect(Collectors.toSet()),
                  mapping));
      known.put(List.of(type, recordClass), codec);
      codec
          .record
          .define(type.name())
          .columns()
          .forEach(column -> type.declared.putIfAbsent(column.name(), column));
      for (Edge edge : type.edges) {
        codec
            .record
            .link(edge.name())
            .ifPresent(
                link -> {
                  if (link.many() != edge.kind().isList()) {
                    throw EntityTypes.refusal(
                        type,
                        "%s.%s must be %s."
                            .formatted(
                                recordClass.getSimpleName(),
                                edge.name(),
                                link.many() ? "one record" : "a List"));
                  }
                  codec.below.put(edge, of(edge.target(), link.type(), known, mapping));
                });
      }
      return codec;
    }

    @Override
    public Map<String, @Nullable Object> open(Object entity) {
      Map<String, @Nullable Object> cells = record.linked(entity);
      cells
          .keySet()
          .removeIf(name -> below.keySet().stream().noneMatch(edge -> edge.name().equals(name)));
      Row row = record.toRow(entity);
      for (int index = 0; index < row.columns().size(); index++) {
        cells.put(row.columns().get(index), row.get(index));
      }
      cells.values().removeIf(Objects::isNull);
      return cells;
    }

    @Override
    public Optional<Codec> of(Edge edge) {
      return Optional.ofNullable(below.get(edge));
    }

    @Override
    public boolean has(String field) {
      return record.hasColumn(field);
    }

    @Override
    public Object make(Row row, Map<String, Object> held) {
      return record.fromRow(row, held);
    }
  }

  /** Whether the application has a place for a field. If not, the field is never cleared. */
  default boolean has(String field) {
    return true;
  }
}
