package dev.granary.cli.internal.command;

import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.output.OutputFailure;
import dev.granary.cli.internal.output.Results;
import dev.granary.internal.text.TextFile;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code granary sql}. */
@Command(name = "sql", description = "Run plain SQL as one transaction, where the backend has it.")
public final class SqlCommand implements Runnable {
  private final Invocation invocation;

  @Parameters(paramLabel = "STATEMENTS", arity = "0..1", description = "Separated by semicolons.")
  private @Nullable String statements;

  @Option(names = "--file", paramLabel = "F", description = "Read the statements from a file.")
  private @Nullable Path file;

  public SqlCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    String script = script();
    Printer printer = new Printer(invocation.results());
    try (Storage storage = invocation.openOrCreate()) {
      storage.extension(PlainSql.class).run(script, printer);
    }
    if (printer.wrote) {
      invocation.messages().later("Changed " + Messages.count(printer.changed, "row") + ".");
    }
  }

  private String script() {
    if (statements != null && file == null) {
      return statements;
    }
    if (statements == null && file != null) {
      return TextFile.read(file);
    }
    throw new WrongCall("Give either the statements or --file.");
  }

  private static final class Printer implements PlainSql.Listener {
    private final Results results;
    private boolean printed;
    private boolean unread;
    private boolean wrote;
    private long changed;

    Printer(Results results) {
      this.results = results;
    }

    @Override
    public void rows(List<String> columns, Stream<Row> rows) {
      if (unread) {
        return;
      }
      try {
        if (printed && !results.format().isJson()) {
          results.line("");
        }
        printed = true;
        results.data(columns, rows, Results.TABLE_ROWS);
      } catch (OutputFailure failure) {
        // A reader that has seen enough must not roll the script back unnoticed.
        if (!failure.isClosedPipe()) {
          throw failure;
        }
        unread = true;
      }
    }

    @Override
    public void changed(long rows) {
      wrote = true;
      changed += rows;
    }
  }
}
