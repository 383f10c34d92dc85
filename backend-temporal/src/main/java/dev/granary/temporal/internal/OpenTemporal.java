package dev.granary.temporal.internal;

import dev.granary.Change;
import dev.granary.Operation;
import dev.granary.Reader;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.Resources;
import dev.granary.internal.access.RowCheck;
import dev.granary.internal.check.FilterCheck;
import dev.granary.internal.check.Keys;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.FieldChange;
import dev.granary.temporal.Period;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.Version;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Graphs;
import dev.granary.temporal.internal.graph.OpenGraphs;
import dev.granary.temporal.internal.history.Correction;
import dev.granary.temporal.internal.history.HistoryMapper;
import dev.granary.temporal.internal.history.Times;
import dev.granary.temporal.internal.history.Tracking;
import dev.granary.temporal.internal.history.Versions;
import dev.granary.temporal.internal.session.Aggregates;
import dev.granary.temporal.internal.session.AuditNote;
import dev.granary.temporal.internal.session.CallContext;
import dev.granary.temporal.internal.session.Erasure;
import dev.granary.temporal.internal.session.FieldChanges;
import dev.granary.temporal.internal.session.HistorySession;
import dev.granary.temporal.internal.session.PresentTransaction;
import dev.granary.temporal.internal.session.Pruning;
import dev.granary.temporal.internal.session.TemporalBackend;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Row;
import jakarta.inject.Inject;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The extension over one open store. */
record OpenTemporal(CallContext calls) implements Temporal {
  @Inject
  OpenTemporal {}

  @Override
  public Temporal by(String who, String why) {
    return new OpenTemporal(calls.noting(new AuditNote(who, why)));
  }

  @Override
  public Temporal in(Transaction transaction) {
    return new OpenTemporal(calls.in(transaction));
  }

  @Override
  public Store store() {
    return calls.store();
  }

  @Override
  public Store at(Instant time) {
    if (calls.transaction().isPresent()) {
      throw new BadInputException(
          "A store at another time has transactions of its own. Call at(time).transaction(...), or"
              + " correct a portion.");
    }
    return calls
        .views()
        .store(
            new TemporalBackend(calls.site(), calls.note(), AsOf.valid(calls.site().past(time))));
  }

  @Override
  public long update(String table, Filter filter, Row changes, Period portion) {
    return calls.writing(
        session -> {
          Correction correction = correction(session, Operation.Kind.UPDATE, table, portion);
          return correction.update(
              FilterCheck.check(correction.table(), filter),
              RowCheck.changes(correction.table(), changes, null));
        });
  }

  @Override
  public long delete(String table, Filter filter, Period portion) {
    return calls.writing(
        session -> {
          Correction correction = correction(session, Operation.Kind.DELETE, table, portion);
          return correction.delete(FilterCheck.check(correction.table(), filter));
        });
  }

  @Override
  public void put(String table, Row row, Period portion) {
    calls.writing(
        session -> {
          Correction correction = correction(session, Operation.Kind.PUT, table, portion);
          return correction.put(new RowCheck(correction.table(), true).check(row));
        });
  }

  @Override
  public Reader asOf(AsOf time) {
    return calls.asOf(time);
  }

  @Override
  public List<Version> history(String table, Object key) {
    return versions(table, key, false);
  }

  @Override
  public List<Version> audit(String table, Object key) {
    return versions(table, key, true);
  }

  @Override
  public Stream<FieldChange> changes(AsOf from, AsOf to) {
    return changes(Optional.empty(), from, to);
  }

  @Override
  public Stream<FieldChange> changes(String table, AsOf from, AsOf to) {
    return changes(Optional.of(table), from, to);
  }

  @Override
  public long erase(String table, Object key) {
    return calls.writing(
        session -> {
          Optional<Table> present = session.table(table);
          present.ifPresent(found -> calls.announce(Operation.Kind.DELETE, found));
          return new Erasure(session).erase(table, List.of(key));
        });
  }

  @Override
  public long prune(Instant before) {
    Instant time = Times.check(before);
    if (time.isAfter(calls.site().now())) {
      throw new BadInputException(
          "The time %s is in the future. Only the past can be pruned.".formatted(time));
    }
    return calls.writing(session -> new Pruning(session).prune(time));
  }

  @Override
  public void adopt(String table) {
    calls.writing(
        session -> {
          if (Names.isValid(table)
              && session.table(table).isEmpty()
              && HistoryMapper.MAPPERS
                  .on(session.connection())
                  .isPartition(session.tracking().primary(table))) {
            throw Tracking.partition(table);
          }
          Table found = session.require(table);
          calls.announce(Operation.Kind.ALTER, found);
          session.tracked(found);
          return session.tracking().adopt(found);
        });
  }

  @Override
  public Loaded aggregate(String table, Stream<Row> rows, OnDuplicate onDuplicate) {
    return calls.writingOnce(
        session -> {
          Table found = session.require(table);
          calls.announce(Operation.Kind.PUT, found);
          return new Aggregates(session, found, onDuplicate).load(rows.iterator());
        });
  }

  @Override
  public <T extends Record> Graphs<T> graphs(GraphSchema schema, Class<T> root) {
    return OpenGraphs.ofRecords(calls, schema, root);
  }

  @Override
  public Graphs<Row> graphs(GraphSchema schema) {
    return OpenGraphs.ofRows(calls, schema);
  }

  private Correction correction(
      PresentTransaction session, Operation.Kind kind, String table, Period portion) {
    Table found = session.require(table);
    calls.announce(kind, found);
    session.checkWritable(portion.from());
    portion.to().ifPresent(session::checkWritable);
    return new Correction(session.timeline(found, Optional.of(portion.from())), portion);
  }

  private List<Version> versions(String table, Object key, boolean all) {
    calls.views().checkOpen();
    try (HistorySession session = HistorySession.open(calls.site(), AsOf.NOW)) {
      TrackedTable tracked = session.tracked(table);
      calls
          .views()
          .router()
          .route(
              new Operation(
                  Operation.Kind.GET,
                  tracked.definition(),
                  Optional.empty(),
                  false,
                  Optional.of("history")));
      return Versions.of(session.connection(), tracked, Keys.check(tracked.definition(), key), all);
    }
  }

  private Stream<FieldChange> changes(Optional<String> table, AsOf from, AsOf to) {
    calls.views().checkOpen();
    Deque<Runnable> closers = new ArrayDeque<>();
    try {
      HistorySession before = HistorySession.open(calls.site(), from);
      closers.push(before::close);
      HistorySession after = before.at(to);
      table.filter(name -> before.table(name).isEmpty()).ifPresent(after::tracked);
      Stream<Change> rows =
          calls
              .views()
              .diff(
                  before,
                  CallContext.describe(from),
                  after,
                  Optional.of(CallContext.describe(to)),
                  name -> table.map(name::equals).orElse(true));
      closers.push(rows::close);
      return Resources.stream(
          new FieldChanges(before, after, to).of(rows.iterator()),
          () -> closers.forEach(Runnable::run));
    } catch (RuntimeException failure) {
      closers.forEach(Runnable::run);
      throw failure;
    }
  }
}
