package dev.granary.temporal.internal.graph;

import com.google.common.collect.Lists;
import dev.granary.Reader;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.temporal.graph.Relation;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads whole graphs, with one query for each relation and level. */
final class GraphReader {
  private static final int KEYS_AT_ONCE = 5_000;

  /** An entity at its place in a graph. */
  private static final class Place {
    final EntityType type;
    final Row row;
    final @Nullable Place parent;
    final Map<Edge, List<Place>> held = new HashMap<>();

    Place(EntityType type, Row row, @Nullable Place parent) {
      this.type = type;
      this.row = row;
      this.parent = parent;
    }

    long key() {
      return row.require(type.key(), Long.class);
    }

    Optional<Place> above(Predicate<Place> wanted) {
      return Stream.iterate(parent, Objects::nonNull, place -> place.parent)
          .filter(wanted)
          .findFirst();
    }
  }

  private final Reader reader;

  GraphReader(Reader reader) {
    this.reader = reader;
  }

  Page<Object> read(EntityType root, Codec codec, Query query) {
    Page<Place> page = reader.query(root.name(), query).map(row -> new Place(root, row, null));
    load(root, codec, page.rows());
    return page.map(place -> make(place, codec, true));
  }

  private void load(EntityType type, Codec codec, List<Place> owners) {
    for (Edge edge : type.edges) {
      Codec below = codec.of(edge).orElse(null);
      if (owners.isEmpty() || below == null || edge.kind() == Relation.Kind.BACK_REFERENCE) {
        continue;
      }
      Function<Place, List<Row>> rows = rows(edge, owners);
      List<Place> next = new ArrayList<>();
      for (Place owner : owners) {
        List<Place> places =
            rows.apply(owner).stream().map(row -> new Place(edge.target(), row, owner)).toList();
        owner.held.put(edge, places);
        // A way back into what is above ends there, or a cycle would have no end.
        places.stream()
            .filter(
                place ->
                    place
                        .above(
                            other ->
                                other.type.equals(place.type)
                                    && (!edge.owns() || other.key() == place.key()))
                        .isEmpty())
            .forEach(next::add);
      }
      load(edge.target(), below, next);
    }
  }

  private Function<Place, List<Row>> rows(Edge edge, List<Place> owners) {
    List<Row> ownerRows = owners.stream().map(owner -> owner.row).toList();
    if (edge.kind() == Relation.Kind.REFERENCE) {
      Function<Row, List<Row>> targets =
          join(ownerRows, edge.column(), edge.target(), edge.target().key());
      return owner -> targets.apply(owner.row);
    }
    Edge owning = edge.owning().orElseThrow();
    Function<Row, List<Row>> owned =
        join(ownerRows, edge.owner().key(), owning.target(), owning.column());
    if (edge.owns()) {
      return owner -> owned.apply(owner.row);
    }
    Function<Row, List<Row>> targets =
        join(
            ownerRows.stream().flatMap(row -> owned.apply(row).stream()).toList(),
            edge.column(),
            edge.target(),
            edge.target().key());
    return owner ->
        owned.apply(owner.row).stream().flatMap(link -> targets.apply(link).stream()).toList();
  }

  /**
   * For each of some rows, those of a type whose column has its column's value. Either may not have
   * existed at the time.
   */
  private Function<Row, List<Row>> join(
      List<Row> rows, String column, EntityType type, String typeColumn) {
    Map<Object, List<Row>> found = new HashMap<>();
    List<Object> values =
        rows.stream()
            .filter(row -> row.has(column))
            .flatMap(row -> Stream.ofNullable(row.get(column)))
            .distinct()
            .toList();
    if (!values.isEmpty()
        && reader.find(type.name()).filter(table -> table.hasColumn(typeColumn)).isPresent()) {
      for (List<Object> part : Lists.partition(values, KEYS_AT_ONCE)) {
        reader
            .query(type.name(), Query.where(Filter.in(typeColumn, part)))
            .forEach(
                row ->
                    found
                        .computeIfAbsent(row.get(typeColumn), absent -> new ArrayList<>())
                        .add(row));
      }
    }
    return row -> row.has(column) ? found.getOrDefault(row.get(column), List.of()) : List.of();
  }

  /** A back-reference holds its entity without any relation, as a record cannot hold itself. */
  private static Object make(Place place, Codec codec, boolean whole) {
    Map<String, Object> held = new HashMap<>();
    for (Edge edge : whole ? place.type.edges : List.<Edge>of()) {
      boolean back = edge.kind() == Relation.Kind.BACK_REFERENCE;
      List<Place> places =
          back
              ? place.above(other -> other.type.equals(edge.target())).stream().toList()
              : place.held.getOrDefault(edge, List.of());
      List<Object> entities =
          codec
              .of(edge)
              .map(below -> places.stream().map(other -> make(other, below, !back)).toList())
              .orElse(List.of());
      if (!entities.isEmpty()) {
        held.put(edge.name(), edge.kind().isList() ? entities : entities.get(entities.size() - 1));
      }
    }
    Row row = place.row;
    for (String field : place.type.declared.keySet()) {
      row = row.has(field) ? row : row.with(field, null);
    }
    return codec.make(row, held);
  }
}
