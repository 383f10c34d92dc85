package dev.granary.cli.internal.command;

import com.typesafe.config.Config;
import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Messages;
import dev.granary.embedded.internal.EmbeddedLauncher;
import dev.granary.error.BadConfigurationException;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code granary postgres}. */
@Command(
    name = "postgres",
    description = "Keep the embedded PostgreSQL running, and say how to connect to it.")
public final class PostgresCommand implements Runnable {
  private final Invocation invocation;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Stop after this long. Default: at Ctrl-C.")
  private long seconds = Long.MAX_VALUE;

  public PostgresCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    if (seconds < 0) {
      throw new WrongCall("--seconds takes a number from 0 up.");
    }
    Config config = invocation.checkedConfig();
    Invocation chosen =
        invocation.configuration().usesPostgres(config)
            ? invocation
            : invocation.implying("versioned");
    Path folder =
        chosen
            .folder()
            .orElseThrow(
                () ->
                    new BadConfigurationException(
                        "This store is in the PostgreSQL that postgres.url names. It has no"
                            + " embedded one."))
            .resolve("postgres");
    try (Storage storage = chosen.openOrCreate();
        Server server = new EmbeddedLauncher().hold(folder, Optional.empty())) {
      Address address = server.address();
      String schema = schema(storage);
      Path password = folder.resolve("password");
      invocation
          .results()
          .one(
              Row.of(
                  "url",
                  address.toString(),
                  "schema",
                  schema,
                  "password_file",
                  password.toString()));
      invocation.messages().say("PostgreSQL runs " + Messages.until(seconds) + ". To connect:");
      String options =
          "-csearch_path=" + Sql.quote(schema).replaceAll("[\\\\ ]", "\\\\$0") + ",public";
      invocation
          .messages()
          .say(
              "  PGPASSWORD=$(cat %s) PGOPTIONS=%s psql %s"
                  .formatted(
                      forShell(password.toString()),
                      forShell(options),
                      forShell(address.toString())));
      // Without this, Ctrl-C would leave the server waiting for other programs to disconnect.
      Runtime.getRuntime()
          .addShutdownHook(
              new Thread(
                  () -> {
                    storage.close();
                    server.close();
                  }));
      TimeUnit.SECONDS.sleep(seconds);
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
    }
  }

  /** Where the store's tables are. */
  private static String schema(Storage storage) {
    if (!storage.capabilities().contains(PlainSql.CAPABILITY)) {
      return Database.OWN_SCHEMA;
    }
    List<String> schema = new ArrayList<>();
    storage
        .extension(PlainSql.class)
        .run(
            "SELECT current_schema()",
            (columns, rows) -> rows.forEach(row -> schema.add(String.valueOf(row.get(0)))));
    return schema.get(0);
  }

  private static String forShell(String text) {
    return "'" + text.replace("'", "'\\''") + "'";
  }
}
