package dev.granary.internal.access;

import com.google.common.collect.AbstractIterator;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.check.Keys;
import dev.granary.internal.rule.Cascades;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One call that writes whole rows: it checks each and hands it to the backend. */
final class RowWrite {
  enum Mode {
    INSERT,
    PUT,
    UPSERT,
    REPLACE
  }

  private final Access access;
  private final Table table;
  private final Mode mode;
  private final OnExisting onExisting;
  private final RowCheck check;
  private final Route route;
  private long position;

  RowWrite(Access access, Table table, Mode mode) {
    this.access = access;
    this.table = table;
    this.mode = mode;
    this.onExisting = mode == Mode.PUT || mode == Mode.UPSERT ? OnExisting.UPDATE : OnExisting.FAIL;
    this.check = new RowCheck(table, mode != Mode.UPSERT);
    this.route = access.route(mode == Mode.INSERT ? Kind.INSERT : Kind.PUT, table);
  }

  Key one(Row row) {
    if (onExisting == OnExisting.UPDATE && row.hasValues(table.keyColumns())) {
      access.takeTurn(table, table.keyOf(row));
    }
    return updatesFirst(row)
        ? update(row)
        : access.write(route, table, check.check(row), onExisting);
  }

  long all(Iterator<Row> rows) {
    while (true) {
      Run run = new Run(rows);
      write(run);
      if (run.failure != null) {
        throw run.failure;
      }
      if (run.partial == null) {
        return position;
      }
      try {
        update(run.partial);
      } catch (RuntimeException failure) {
        throw located(failure);
      }
    }
  }

  private void write(Run run) {
    long before = position;
    try {
      if (mode == Mode.REPLACE) {
        replace(run);
      } else {
        access.writer().writeAll(route, table, run, onExisting);
      }
    } catch (ConstraintViolationException violation) {
      throw before == 0 || violation.position().isEmpty()
          ? violation
          : violation.atPosition(before + violation.position().getAsLong());
    }
  }

  private void replace(Run run) {
    List<Table> all = access.writer().tables();
    if (!Cascades.startAt(all, table.name())) {
      access.writer().replaceAll(route, table, run);
      return;
    }
    new ReplacementByKey(access.writer(), route, table, all)
        .with(
            run,
            () -> {
              if (run.failure != null) {
                throw run.failure;
              }
            });
  }

  private boolean updatesFirst(Row row) {
    return check.canOnlyUpdate(row)
        || (onExisting == OnExisting.UPDATE && check.hidesFromCheck(row));
  }

  private Key update(Row row) {
    Key key = Keys.check(table, table.keyOf(row));
    Filter filter = Keys.matching(table.keyColumns(), key);
    boolean incomplete = check.canOnlyUpdate(row);
    if (access.update(
            route, table, filter, RowCheck.changes(table, incomplete ? row : check.check(row), key))
        > 0) {
      return key;
    }
    if (incomplete && !check.mayBeCompleted(row)) {
      throw check.incomplete(row);
    }
    return access.write(route, table, check.check(row), incomplete ? OnExisting.FAIL : onExisting);
  }

  private RuntimeException located(RuntimeException failure) {
    String message = "Row " + position + ": " + failure.getMessage();
    if (failure instanceof ConstraintViolationException violation) {
      return violation.atPosition(position);
    }
    if (failure instanceof LimitExceededException limit && !limit.isLackOfRoom()) {
      return new LimitExceededException(message);
    }
    return failure instanceof BadInputException ? new BadInputException(message) : failure;
  }

  /**
   * The checked rows up to one that is bad or can only update. A bad row ends the run and is
   * reported afterwards, so the first fault in the stream wins however much the backend buffers.
   */
  private final class Run extends AbstractIterator<Row> {
    private final Iterator<Row> rows;
    @Nullable RuntimeException failure;
    @Nullable Row partial;

    Run(Iterator<Row> rows) {
      this.rows = rows;
    }

    @Override
    protected @Nullable Row computeNext() {
      if (!rows.hasNext()) {
        return endOfData();
      }
      Row row = rows.next();
      position++;
      try {
        if (row == null) {
          throw new BadInputException("A row cannot be null.");
        }
        if (!updatesFirst(row)) {
          return check.check(row);
        }
        partial = row;
      } catch (RuntimeException bad) {
        failure = located(bad);
      }
      return endOfData();
    }
  }
}
