package dev.granary.cli.internal.command;

import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.output.Results;
import dev.granary.schema.Table;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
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

  public DescribeCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    List<Table> tables = tables();
    Results results = invocation.results();
    if (diagram) {
      new Diagram(tables).lines().forEach(results::line);
    } else {
      Descriptions.print(tables, results);
    }
  }

  private List<Table> tables() {
    if (table == null) {
      return invocation.list(storage -> storage.metadata().tables());
    }
    try (Storage storage = invocation.open()) {
      return List.of(storage.metadata().describe(table));
    }
  }
}
