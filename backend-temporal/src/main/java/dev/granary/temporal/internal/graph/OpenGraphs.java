package dev.granary.temporal.internal.graph;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import dev.granary.Operation;
import dev.granary.Reader;
import dev.granary.error.BadInputException;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.Keys;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Graphs;
import dev.granary.temporal.graph.StringReading;
import dev.granary.temporal.internal.history.Times;
import dev.granary.temporal.internal.session.CallContext;
import dev.granary.temporal.internal.session.PresentTransaction;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Graphs of one schema in one store. */
public final class OpenGraphs<T> implements Graphs<T> {
  private final CallContext calls;
  private final EntityTypes types;
  private final Codec codec;
  private final Class<T> rootClass;
  private final long tolerated;
  private final StringReading strings;

  private OpenGraphs(
      CallContext calls,
      EntityTypes types,
      Codec codec,
      Class<T> rootClass,
      long tolerated,
      StringReading strings) {
    this.calls = calls;
    this.types = types;
    this.codec = codec;
    this.rootClass = rootClass;
    this.tolerated = tolerated;
    this.strings = strings;
  }

  public static <T extends Record> Graphs<T> ofRecords(
      CallContext calls, GraphSchema schema, Class<T> root) {
    EntityTypes types = new EntityTypes(schema);
    return new OpenGraphs<>(
        calls,
        types,
        Codec.Records.of(types.root(), root, new HashMap<>(), calls.views().records()),
        root,
        0,
        StringReading.STANDARD);
  }

  public static Graphs<Row> ofRows(CallContext calls, GraphSchema schema) {
    EntityTypes types = new EntityTypes(schema);
    return new OpenGraphs<>(
        calls, types, new Codec.Rows(types.root()), Row.class, 0, StringReading.STANDARD);
  }

  @Override
  public Graphs<T> readingStrings(StringReading other) {
    return new OpenGraphs<>(calls, types, codec, rootClass, tolerated, other);
  }

  @Override
  public Graphs<T> tolerating(long badGraphs) {
    if (badGraphs < 0) {
      throw new BadInputException("The number of bad graphs to tolerate is 0 or more.");
    }
    return new OpenGraphs<>(calls, types, codec, rootClass, badGraphs, strings);
  }

  @Override
  public Persisted persist(Stream<T> graphs, Instant time) {
    return calls.inTransaction(
        transaction -> {
          types.define(transaction.metadata());
          return calls
              .views()
              .writing(
                  transaction,
                  session -> {
                    PresentTransaction present = CallContext.present(session);
                    present.checkWritable(time);
                    types
                        .all()
                        .forEach(
                            type ->
                                calls.announce(Operation.Kind.PUT, present.require(type.name())));
                    return new Ingest(types, present, Times.check(time), tolerated)
                        .run(codec, strings, graphs.iterator());
                  });
        });
  }

  @Override
  public Persisted persist(List<T> graphs, Instant time) {
    return calls.transaction().isPresent()
        ? persist(graphs.stream(), time)
        : RetryPolicy.LOST_RACES.run(() -> persist(graphs.stream(), time));
  }

  @Override
  public Optional<T> find(Object externalId, AsOf time) {
    Key id = externalId(externalId);
    List<T> found =
        query(Query.where(Keys.matching(types.root().entity.externalId(), id)).limit(2), time)
            .rows();
    if (found.size() > 1) {
      throw EntityTypes.refusal(types.root(), "Several have the external id " + id + ".");
    }
    return found.stream().findFirst();
  }

  @Override
  public Page<T> query(Query roots, AsOf time) {
    if (!roots.columns().isEmpty() || !roots.links().isEmpty()) {
      throw new BadInputException(
          "A query of graphs reads them whole. Leave out select and include.");
    }
    Function<Reader, Page<T>> read =
        reader -> new GraphReader(reader).read(types.root(), codec, roots).map(rootClass::cast);
    if (time.equals(AsOf.NOW)) {
      return calls.store().read(read);
    }
    return calls.reading(time, read);
  }

  @Override
  public long erase(Object externalId) {
    Key id = externalId(externalId);
    return calls.writing(
        transaction -> {
          Map<EntityType, EntityTable> bound =
              EntityTable.all(types, transaction, calls.site().now());
          EntityTable root = requireNonNull(bound.get(types.root()));
          List<String> columns = types.root().entity.externalId();
          Key checked =
              Key.of(
                  IntStream.range(0, id.size())
                      .mapToObj(
                          index ->
                              Cells.check(
                                  root.table(),
                                  root.table().column(columns.get(index)),
                                  id.get(index)))
                      .toArray());
          GraphErasure erasure =
              new GraphErasure(
                  types, bound, transaction, table -> calls.announce(Operation.Kind.DELETE, table));
          return erasure.erase(
              types.root(),
              root.lookups().ever(columns, List.of(checked)).stream()
                  .map(root::keyOf)
                  .distinct()
                  .toList());
        });
  }

  private Key externalId(Object given) {
    Key id = given instanceof Key whole ? whole : Key.of(given);
    List<String> columns = types.root().entity.externalId();
    if (id.size() != columns.size()) {
      throw EntityTypes.refusal(
          types.root(),
          "Its external id is %s. Give one value for each.".formatted(quote(columns)));
    }
    return id;
  }
}
