package dev.granary.internal.rule;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.Router;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Sort;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.spi.Loan;
import dev.granary.spi.Selection;
import dev.granary.spi.WriteSession;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Keeps the rules of tables above a backend's session. A table that has some is written row by row.
 */
final class RuleKeepingSession extends RuleShowingSession implements WriteSession {
  private final WriteSession session;
  private final Router router;

  RuleKeepingSession(WriteSession session, Router router) {
    super(session);
    this.session = session;
    this.router = router;
  }

  @Override
  public Key write(Route route, Table table, Row row, OnExisting onExisting) {
    return RuleAnnotation.hasRules(table)
        ? write(route, table, row, onExisting, rules(route, table))
        : session.write(route, table, row, onExisting);
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting) {
    if (!RuleAnnotation.hasRules(table)) {
      session.writeAll(route, table, rows, onExisting);
      return;
    }
    RowRules rules = rules(route, table);
    for (long position = 1; rows.hasNext(); position++) {
      Row row = rows.next();
      try {
        write(route, table, row, onExisting, rules);
      } catch (ConstraintViolationException violation) {
        throw violation.atPosition(position);
      }
    }
  }

  @Override
  public void replaceAll(Route route, Table table, Iterator<Row> rows) {
    if (RuleAnnotation.hasRules(table)) {
      WriteSession.super.replaceAll(route, table, rows);
    } else {
      session.replaceAll(route, table, rows);
    }
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    RowRules rules = rules(route, table);
    if (!table.checks().isEmpty()) {
      try (Stream<Row> rows = rows(route, table, filter)) {
        rows.forEach(row -> rules.check(overlay(table, row, changes)));
      }
    }
    long count = session.update(route, stored(table), filter, changes);
    rules.checkUnique();
    return count;
  }

  @Override
  public boolean canIncrement(Table table) {
    return !RuleAnnotation.hasRules(table) && session.canIncrement(table);
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    Function<Table, Route> routes =
        other -> other.name().equals(table.name()) ? route : route(Operation.Kind.DELETE, other);
    return new Cascades(
            this,
            tables(),
            routes,
            (from, which) -> session.delete(routes.apply(from), stored(from), which))
        .delete(table, filter);
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    session.create(routes, tables.stream().map(RuleAnnotation::hide).toList());
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    Table after = alteration.applyTo(table);
    alteration.accept(new AlterationByCopy(this, session, route, table, after));
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    session.drop(routes, tables.stream().map(this::stored).toList());
  }

  @Override
  public Stream<Row> lock(Route route, Selection selection, Lock waiting) {
    return session.lock(route, stored(selection), waiting);
  }

  @Override
  public <T> Optional<T> lend(Class<T> type, Loan loan) {
    return session.lend(type, loan);
  }

  @Override
  public boolean isReplayable() {
    return session.isReplayable();
  }

  @Override
  public boolean isDoomedBy(ConflictException conflict) {
    return session.isDoomedBy(conflict);
  }

  @Override
  public <T> T changeSchema(Supplier<T> change) {
    return session.changeSchema(change);
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    session.reserveKeys(stored(table), highest);
  }

  @Override
  public void checkReferences() {
    session.checkReferences();
  }

  @Override
  public void beginNested() {
    session.beginNested();
  }

  @Override
  public void endNested(boolean keep) {
    session.endNested(keep);
  }

  @Override
  public void commit() {
    session.commit();
  }

  Route route(Operation.Kind kind, Table table) {
    return router.route(new Operation(kind, table, Optional.empty(), true, Optional.empty()));
  }

  Stream<Row> rows(Route route, Table table, Filter filter) {
    return select(
        route,
        new Selection(
            table,
            table.shape(),
            filter,
            table.keyColumns().stream().map(Sort::asc).toList(),
            0,
            OptionalLong.empty()));
  }

  RowRules rules(Route route, Table table) {
    return new RowRules(table, () -> rows(route, table, Filter.all()));
  }

  private Key write(Route route, Table table, Row row, OnExisting onExisting, RowRules rules) {
    boolean hasKey = row.hasValues(table.keyColumns());
    Optional<Row> existing =
        hasKey && onExisting == OnExisting.UPDATE
            ? get(route, table, table.keyOf(row))
            : Optional.empty();
    Row written = existing.isPresent() ? row : Defaults.fill(table, row);
    if (hasKey) {
      rules.check(overlay(table, existing.orElse(Row.of()), written));
    }
    Key key = session.write(route, stored(table), written, onExisting);
    Row whole = get(route, table, key).orElseThrow();
    rules.check(whole);
    rules.written(whole);
    return key;
  }

  private static Row overlay(Table table, Row row, Row changes) {
    return table
        .shape()
        .row(
            table.shape().columns().stream()
                .map(
                    name ->
                        changes.has(name)
                            ? changes.get(name)
                            : row.has(name) ? row.get(name) : null)
                .toArray());
  }
}
