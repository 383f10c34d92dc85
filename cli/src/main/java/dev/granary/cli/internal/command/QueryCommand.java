package dev.granary.cli.internal.command;

import dev.granary.Reader;
import dev.granary.Route;
import dev.granary.Storage;
import dev.granary.cli.internal.argument.Conditions;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Format;
import dev.granary.cli.internal.output.Results;
import dev.granary.cli.internal.pick.DatastoreOptions;
import dev.granary.cli.internal.temporal.AsOfOptions;
import dev.granary.pick.Scope;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import dev.granary.versioned.Versions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code granary query}. */
@Command(name = "query", description = "Read the rows of a table.")
public final class QueryCommand implements Runnable {
  private final Invocation invocation;

  @Parameters(paramLabel = "TABLE", description = "The table.")
  private String name;

  @Option(
      names = "--where",
      paramLabel = "CONDITION",
      description =
          "C=V, or with !=, <, <=, >, >=, ^= (starts with), $= (ends with) or *= (contains); or 'C"
              + " is null', 'C is not null'. Repeat it for rows that meet all.")
  private List<String> conditions = new ArrayList<>();

  @Option(names = "--columns", paramLabel = "C,C", description = "Only these columns.")
  private List<String> columns = new ArrayList<>();

  @Option(names = "--order-by", paramLabel = "C,C", description = "Sort columns; C:desc descends.")
  private List<String> order = new ArrayList<>();

  @Option(names = "--limit", paramLabel = "N", description = "At most this many rows.")
  private @Nullable Long limit;

  @Option(names = "--count", description = "Print how many rows match.")
  private boolean count;

  @Option(names = "--snapshot", paramLabel = "NAME", description = "Read from a snapshot.")
  private @Nullable String snapshot;

  @Option(
      names = "--spreadsheet",
      description = "Print CSV in which text that starts like a formula stays text.")
  private boolean spreadsheet;

  @Mixin private DatastoreOptions datastore;
  @Mixin private AsOfOptions time;

  @Option(names = "--explain", description = "Print the route and its reason, and read nothing.")
  private boolean explain;

  public QueryCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    if (limit != null && limit < 1) {
      throw new WrongCall("--limit takes a number from 1 up.");
    }
    if (snapshot != null && time.isGiven()) {
      throw new WrongCall("Give --snapshot or a time, not both.");
    }
    if (spreadsheet && invocation.results().format().isJson()) {
      throw new WrongCall("--spreadsheet prints CSV. Leave out --format.");
    }
    conditions.forEach(Conditions::checkForm);
    try (Storage storage = invocation.open();
        Scope scope = datastore.scope(storage)) {
      Reader reader = snapshot == null ? time.reader(storage) : snapshot(storage, snapshot);
      Table table = reader.describe(name);
      Query query = datastore.applyTo(query(table));
      if (!explain && datastore.isGiven()) {
        datastore.report(reader.explain(name, query), invocation.messages());
      }
      if (explain) {
        Route route = reader.explain(name, query);
        invocation
            .results()
            .one(
                Row.of(
                    "route", route.target(), "reason", route.reason(), "current", route.current()));
      } else if (count) {
        printCount(
            Math.min(reader.count(name, query.filter()), query.limit().orElse(Long.MAX_VALUE)));
      } else {
        try (Stream<Row> rows = reader.stream(name, query)) {
          print(query.columns().isEmpty() ? table.shape().columns() : query.columns(), rows);
        }
      }
    }
  }

  private void print(List<String> names, Stream<Row> rows) {
    if (spreadsheet) {
      invocation.results().forSpreadsheet(names, rows);
    } else {
      invocation.results().data(names, rows, limit == null ? Results.TABLE_ROWS : limit);
    }
  }

  private Query query(Table table) {
    Conditions parser = new Conditions(table);
    Query query =
        Query.where(Filter.and(conditions.stream().map(parser::filter).toList()))
            .select(parser.columns(columns))
            .orderBy(parser.order(order).toArray(Sort[]::new));
    return limit == null ? query : query.limit(limit);
  }

  private void printCount(long rows) {
    Results results = invocation.results();
    if (results.format() == Format.TABLE) {
      results.line(Long.toString(rows));
    } else {
      results.one(Row.of("count", rows));
    }
  }

  /** On the backend versioned, any image can be read as a snapshot. */
  private static Reader snapshot(Storage storage, String name) {
    return storage.capabilities().contains(Versions.CAPABILITY)
            && storage.snapshots().list().stream().noneMatch(tag -> tag.name().equals(name))
        ? storage.extension(Versions.class).repository().snapshot(name)
        : storage.snapshots().open(name);
  }
}
