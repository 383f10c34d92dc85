package dev.granary.cli.internal.command;

import com.google.common.math.LongMath;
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
import dev.granary.query.Aggregate;
import dev.granary.query.Aggregation;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Table;
import dev.granary.value.Row;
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

  @Option(
      names = "--spreadsheet",
      description = "Print CSV in which text that starts like a formula stays text.")
  private boolean spreadsheet;

  @Option(names = "--offset", paramLabel = "N", description = "Pass over this many rows.")
  private long offset;

  @Option(names = "--ignore-case", description = "Compare and sort text without regard to case.")
  private boolean ignoresCase;

  @Mixin private GroupOptions grouping;
  @Mixin private SnapshotOption snapshot;
  @Mixin private DatastoreOptions datastore;
  @Mixin private AsOfOptions time;

  @Option(
      names = "--explain",
      description = "Print the route, and the engine's statement and plan, and read nothing.")
  private boolean explain;

  public QueryCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    if (limit != null && limit < 1) {
      throw new WrongCall("--limit takes a number from 1 up.");
    }
    snapshot.checkNotWith(time);
    if (offset < 0) {
      throw new WrongCall("--offset takes a number from 0 up.");
    }
    if (grouping.isGiven() && (explain || !columns.isEmpty())) {
      throw new WrongCall("Groups and figures take neither --columns nor --explain.");
    }
    if (spreadsheet && invocation.results().format().isJson()) {
      throw new WrongCall("--spreadsheet prints CSV. Leave out --format.");
    }
    conditions.forEach(Conditions::checkForm);
    try (Storage storage = invocation.open();
        Scope scope = datastore.scope(storage)) {
      Reader reader = snapshot.reader(storage, time);
      Table table = reader.describe(name);
      Conditions parser = new Conditions(table, reader::describe, ignoresCase);
      Query query = datastore.applyTo(query(parser));
      if (grouping.isGiven()) {
        printGroups(
            reader,
            grouping
                .aggregation(parser, count)
                .where(query.filter())
                .orderBy(query.order().toArray(Sort[]::new)));
        return;
      }
      if (!explain && datastore.isGiven()) {
        datastore.report(reader.explain(name, query), invocation.messages());
      }
      if (explain) {
        printRoute(reader.explain(name, query));
      } else if (count) {
        printCount(
            Math.min(
                Math.max(0, reader.count(name, query.filter()) - offset),
                query.limit().orElse(Long.MAX_VALUE)));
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

  private void printGroups(Reader reader, Aggregation aggregation) {
    try (Stream<Row> groups =
        reader.stream(
            name,
            limit == null
                ? aggregation
                : aggregation.limit(LongMath.saturatedAdd(limit, offset)))) {
      print(
          Stream.concat(
                  aggregation.groups().stream(),
                  aggregation.aggregates().stream().map(Aggregate::name))
              .toList(),
          groups.skip(offset));
    }
  }

  /** The columns of CSV are fixed, and a grid would cut the plan short. */
  private void printRoute(Route route) {
    Results results = invocation.results();
    Row where =
        Row.of("route", route.target(), "reason", route.reason(), "current", route.current());
    results.one(
        results.format().isJson()
            ? where.with("statement", route.statement()).with("plan", route.plan())
            : where);
    if (results.format() == Format.TABLE && !route.statement().isEmpty()) {
      ("\n" + route.statement() + "\n\n" + route.plan()).lines().forEach(results::line);
    }
  }

  private Query query(Conditions parser) {
    Query query =
        Query.where(Filter.and(conditions.stream().map(parser::filter).toList()))
            .offset(offset)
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
}
