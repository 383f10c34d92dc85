package dev.granary.temporal.internal.session;

import static dev.granary.internal.Names.quote;

import dev.granary.Route;
import dev.granary.TransactionOptions;
import dev.granary.error.GranaryException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.check.Definitions;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.table.TableTransaction;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.temporal.internal.history.HistoryMapper;
import dev.granary.temporal.internal.history.Timeline;
import dev.granary.temporal.internal.history.Tracking;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A transaction on the primary tables. Their triggers record its writes. */
public final class PresentTransaction extends TableTransaction {
  private static final Logger LOG = LoggerFactory.getLogger(PresentTransaction.class);

  private final TemporalDatabase site;
  private final Instant began;
  private @Nullable Tracking tracking;

  /** The latest valid time that was written, which the system time must not come before. */
  private Instant latest;

  PresentTransaction(TemporalDatabase site, AuditNote note, TransactionMode options) {
    this(site, note, options, site.now());
  }

  private PresentTransaction(
      TemporalDatabase site, AuditNote note, TransactionMode options, Instant began) {
    super(
        site.tables(),
        options.setting(
            options.joined().isPresent()
                ? note.settings()
                : new HistoryHooks(site, note).settings(began)));
    this.site = site;
    this.began = began;
    this.latest = began;
    // A caller's transaction is stamped as any other client's is: by a trigger, when it commits.
    if (options.joined().isEmpty()) {
      lease().beforeCommit(this::stamp);
      lease().afterCommit(this::settleIfNeeded);
    }
  }

  /** Runs a transaction of the backend's own, again if it loses a race. */
  static void run(
      TemporalDatabase site, TransactionMode options, Consumer<PresentTransaction> work) {
    RetryPolicy.LOST_RACES.commit(
        () -> new PresentTransaction(site, AuditNote.NONE, options),
        transaction -> {
          work.accept(transaction);
          return transaction;
        });
  }

  /**
   * Compares again, and this time with the lock first, the tables whose last comparison may have
   * missed a writer.
   */
  static void settle(TemporalDatabase site) {
    List<HistoryMapper.DefinitionRow> unsettled =
        site.database()
            .withConnection(connection -> HistoryMapper.MAPPERS.on(connection).unsettled());
    for (HistoryMapper.DefinitionRow row : unsettled) {
      String name = row.parse().definition().name();
      run(
          site,
          TransactionMode.SERIALIZABLE.locking(
              "LOCK " + Sql.quote(site.schema()) + "." + Sql.quote(name) + " IN SHARE MODE"),
          transaction -> {
            transaction.tracking().compare(transaction.tracked(transaction.require(name)));
            HistoryMapper.MAPPERS.on(transaction.connection()).settle(row.id());
          });
    }
  }

  public Tracking tracking() {
    if (tracking == null) {
      tracking =
          new Tracking(
              connection(), site.schema(), TemporalDatabase.historySchema(site.schema()), began);
    }
    return tracking;
  }

  public Table require(String name) {
    return table(name)
        .orElseThrow(
            () -> Definitions.noSuchTable(name, tables().stream().map(Table::name).toList()));
  }

  /** The history of a table that must have one. */
  public TrackedTable tracked(Table table) {
    if (TrackedTable.isAggregate(table)) {
      throw new UnsupportedException(
          "Table %s is an aggregate table, and has no history.".formatted(quote(table.name())));
    }
    return tracking().of(table);
  }

  /** The past of a table, with the columns of a valid time or the present ones. */
  public Timeline timeline(Table table, Optional<Instant> time) {
    TrackedTable tracked = tracked(table);
    return new Timeline(
        writing(),
        time.map(tracked::at).orElseGet(tracked::present),
        tracking().primary(table.name()));
  }

  /** Refuses a valid time that is in the future or has been pruned. */
  public void checkWritable(Instant time) {
    Instant checked = site.past(time);
    HistorySession.checkKept(connection(), "valid", checked);
    latest = checked.isAfter(latest) ? checked : latest;
  }

  AuditNote note(AuditNote note) {
    if (!note.equals(AuditNote.NONE)) {
      lease().set(note.settings());
    }
    return note;
  }

  /**
   * Refuses work that reads history and then rewrites it, where others could change it in between.
   */
  public void checkSerializable() {
    if (lease().mode().isolation() != TransactionOptions.Isolation.SERIALIZABLE) {
      throw new UnsupportedException("Only a serializable transaction can write history.");
    }
  }

  Instant began() {
    return began;
  }

  /** History gets only the difference. */
  @Override
  public void replaceAll(Route route, Table table, Iterator<Row> rows) {
    if (TrackedTable.isAggregate(table)) {
      super.replaceAll(route, table, rows);
    } else {
      TrackedTable tracked = tracked(table);
      tracking().paused(tracked, () -> super.replaceAll(route, table, rows));
      tracking().compare(tracked);
    }
  }

  @Override
  public void create(List<Route> routes, List<Table> created) {
    super.create(routes, created);
    created.stream()
        .filter(table -> !TrackedTable.isAggregate(table))
        .forEach(table -> tracking().start(require(table.name()), Tracking.Rows.RECORDED));
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    alter(route, table, alteration, Optional.empty());
  }

  /**
   * Alters a table. If a valid time is given, history has the column added or dropped at that time.
   */
  void alter(Route route, Table table, Alteration alteration, Optional<Instant> time) {
    Optional<TrackedTable> known =
        TrackedTable.isAggregate(table)
            ? Optional.empty()
            : TrackedTable.isAggregate(alteration.applyTo(table)) || table.keyColumns().isEmpty()
                ? tracking().recordedAs(table.name())
                : Optional.of(tracked(table));
    known.ifPresent(tracked -> tracking().detach(table.name()));
    super.alter(route, table, alteration);
    Table next = require(alteration.applyTo(table).name());
    if (!next.name().equals(table.name())) {
      followRename(next);
    }
    if (TrackedTable.isAggregate(next)) {
      known.ifPresent(tracking()::end);
    } else if (known.isPresent()) {
      TrackedTable before = known.get();
      Map<String, HistoryColumn> kept = new HashMap<>(before.live());
      ColumnChange change = ColumnChange.of(alteration);
      change
          .renamed()
          .forEach(
              (from, to) -> {
                HistoryColumn slot = kept.remove(from);
                if (slot != null) {
                  kept.put(to, slot);
                }
              });
      change.converted().ifPresent(conversion -> kept.remove(conversion.column()));
      TrackedTable after = before.redefined(next, kept, time.orElse(began), time.isPresent());
      boolean nullsAlone =
          change.added().filter(column -> !column.isGenerated()).isPresent()
              && change.fill() == null
              && after.slots().size() > before.slots().size();
      boolean gained = after.live().size() > before.live().size();
      tracking()
          .attach(
              known,
              after,
              (gained && !nullsAlone) || change.converted().isPresent()
                  ? Tracking.Rows.TO_COMPARE
                  : Tracking.Rows.RECORDED,
              time.orElse(began));
    } else if (!next.keyColumns().isEmpty()) {
      tracking().adopt(next);
    }
  }

  @Override
  public void drop(List<Route> routes, List<Table> dropped) {
    List<TrackedTable> histories =
        dropped.stream().flatMap(table -> tracking().recordedAs(table.name()).stream()).toList();
    super.drop(routes, dropped);
    histories.forEach(tracking()::end);
  }

  /** Stores the references of other tables to one that has a new name. */
  private void followRename(Table renamed) {
    for (Table other : tables()) {
      if (!other.name().equals(renamed.name())
          && other.references().stream()
              .anyMatch(reference -> reference.target().equals(renamed.name()))) {
        tracking()
            .recordedAs(other.name())
            .ifPresent(
                known ->
                    tracking()
                        .save(
                            known,
                            new TrackedTable(
                                known.id(),
                                known.definition().withReferences(other.references()),
                                known.slots())));
      }
    }
  }

  private void stamp() {
    Instant now = site.now();
    HistoryHooks.beforeCommit(connection(), now.isAfter(latest) ? now : latest);
  }

  private void settleIfNeeded() {
    try {
      if (tracking != null && tracking.hasUnsettled()) {
        settle(site);
      }
    } catch (GranaryException afterTheCommit) {
      LOG.warn(
          "A table will be compared with its history again at the next snapshot: {}",
          afterTheCommit.getMessage());
    }
  }

  /** Makes sure that writes to a table are recorded. */
  @Override
  protected void beforeWrite(Table table) {
    if (!TrackedTable.isAggregate(table) && site.inStep().getIfPresent(table) == null) {
      int id = tracked(table).id();
      if (!tracking().hasChanged() && lease().mode().joined().isEmpty()) {
        site.inStep().put(table, id);
      }
    }
  }

  /**
   * The table was in step with its history at this transaction's moment, so a trigger that finds it
   * otherwise is of a later one.
   */
  @Override
  protected GranaryException explain(Table table, UnsupportedException refusal) {
    String message = String.valueOf(refusal.getMessage());
    return Stream.of(table.name(), Sql.quote(table.name()))
            .anyMatch(
                name ->
                    message.contains("The definition of table " + name + " was changed with SQL"))
        ? changed(table.name())
        : refusal;
  }

  /**
   * History follows a user's change of definitions at once, so that the next statement can write.
   */
  @Override
  public void ranForUser(ScriptStatement.Effect effect) {
    super.ranForUser(effect);
    if (effect == ScriptStatement.Effect.CHANGE_SCHEMA) {
      tables().stream()
          .filter(
              table ->
                  !TrackedTable.isAggregate(table)
                      && !table.keyColumns().isEmpty()
                      && tracking().recordedAs(table.name()).isPresent())
          .forEach(this::tracked);
    }
  }
}
