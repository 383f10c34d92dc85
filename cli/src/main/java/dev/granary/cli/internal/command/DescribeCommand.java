package dev.granary.cli.internal.command;

import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Results;
import dev.granary.schema.Migration;
import dev.granary.schema.Table;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code granary describe}. */
@Command(
    name = "describe",
    description = "Show the columns, key, indexes and references of tables.")
public final class DescribeCommand implements Runnable {
  private final Invocation invocation;

  @Parameters(paramLabel = "TABLE", arity = "0..1", description = "Default: every table.")
  private @Nullable String table;

  @Option(names = "--diagram", description = "Print a Mermaid ER diagram.")
  private boolean diagram;

  @Option(names = "--java", description = "Print a Java record for each table and view.")
  private boolean java;

  @Mixin private SnapshotOption snapshot;

  public DescribeCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    if (java && diagram) {
      throw new WrongCall("Give --java or --diagram, not both.");
    }
    if (java) {
      printRecords();
      return;
    }
    List<Table> tables = tables();
    Results results = invocation.results();
    if (diagram) {
      new Diagram(tables).lines().forEach(results::line);
    } else {
      Descriptions.print(tables, results);
    }
  }

  private void printRecords() {
    try (Storage storage = invocation.open()) {
      Reader reader = snapshot.reader(storage);
      new JavaRecords(
              table == null
                  ? Stream.concat(reader.tables().stream(), reader.views().stream())
                      .filter(each -> !each.name().equals(Migration.TABLE))
                      .toList()
                  : List.of(reader.describe(table)),
              storage.metadata())
          .lines()
          .forEach(invocation.results()::line);
    }
  }

  private List<Table> tables() {
    if (table == null) {
      return invocation.list(storage -> snapshot.reader(storage).tables());
    }
    try (Storage storage = invocation.open()) {
      return List.of(snapshot.reader(storage).describe(table));
    }
  }
}
