package dev.granary.rpc.internal.function;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.hash.Hashing;
import dev.granary.error.BadInputException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.rpc.internal.settings.RpcSettings;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.PostgresRules;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.table.CatalogQueries;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Row;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Puts the functions into a database, and takes them out. The format version covers the tables. The
 * functions hold no data, so they are replaced whole whenever they differ from this release's.
 */
public final class Installation {
  public static final Migrations FORMAT =
      new Migrations(
          RpcSettings.BACKEND,
          Database.OWN_SCHEMA + ".",
          List.of(
              Migrations.script(Installation.class, "format-1.sql"),
              PostgresRules::createFoldCase));

  /** A type comes before the signatures that name it. */
  private static final List<String> FILES =
      List.of(
          "input",
          "objects",
          "fields",
          "filters",
          "pages",
          "records",
          "library",
          "catalogue",
          "anchors",
          "explorations",
          "definitions",
          "constraints",
          "imports",
          "roles",
          "snapshots",
          "restore",
          "publish");

  /**
   * Queries that the other PostgreSQL backends run from Java. The files call them as
   * {@code @name(arguments)}.
   */
  private static final Map<String, String> SHARED =
      Map.of(
          "relations",
          CatalogQueries.RELATIONS,
          "changed-since",
          CatalogQueries.CHANGED_SINCE,
          "raise-sequence",
          KeySequences.RAISE);

  private static final Pattern SHARED_CALL = Pattern.compile("@([a-z-]+)\\(([a-z, ]+)\\)");
  private static final String SCRIPT = script();
  private static final String LABEL =
      "Functions of Granary, edition "
          + Hashing.sha256().hashString(SCRIPT, UTF_8).toString().substring(0, 16);

  private Installation() {}

  public static void install(Database database) {
    try {
      database.claim(FORMAT, true);
      if (!database.withConnection(Installation::isCurrent)) {
        database.inTransaction(
            TransactionMode.READ_COMMITTED,
            sql -> {
              sql.executeOnce(Database.FORMAT_LOCK);
              if (!isCurrent(sql)) {
                replaceRoutines(sql);
              }
              return LABEL;
            });
      }
    } catch (PermissionDeniedException denied) {
      throw PostgresErrors.state(denied).equals("42501")
          ? new PermissionDeniedException(
              denied.getMessage()
                  + " Granary's functions are not installed in "
                  + database.address()
                  + ", or are another release's. Run `granary rpc install` with a login that may"
                  + " create a schema there, or that installed them.",
              denied)
          : denied;
    }
  }

  public static void uninstall(Database database, boolean withSnapshots) {
    if (!database.claim(FORMAT, false)) {
      return;
    }
    try (Lease lease = database.begin(TransactionMode.READ_COMMITTED)) {
      SqlConnection sql = lease.sql();
      sql.executeOnce(Database.FORMAT_LOCK);
      List<Row> snapshots =
          sql.texts(
              Sql.of(
                  "SELECT nspname FROM pg_catalog.pg_namespace WHERE starts_with(nspname,"
                      + " '_granary_snapshot_')"),
              1);
      if (!snapshots.isEmpty() && !withSnapshots) {
        throw new BadInputException(
            "The database has snapshots (%s). Drop them first, or ask to uninstall with them."
                .formatted(snapshots.size()));
      }
      snapshots.forEach(
          row ->
              sql.executeOnce(
                  "DROP SCHEMA " + Sql.quote(row.require("0", String.class)) + " CASCADE"));
      sql.executeOnce(
          read("drop-routines")
              + "DROP TABLE _granary.anchor, _granary.schema_change, _granary."
              + Migrations.TABLE
              + "; DROP FUNCTION _granary.fold_case; DROP SCHEMA _granary");
      lease.commit();
    }
  }

  private static boolean isCurrent(SqlConnection sql) {
    return LABEL.equals(
        sql.texts(Sql.of("SELECT obj_description('_granary'::regnamespace, 'pg_namespace')"), 1)
            .get(0)
            .get(0));
  }

  private static void replaceRoutines(SqlConnection sql) {
    // The comment comes first, as only the schema's owner may write it.
    sql.executeOnce(
        "COMMENT ON SCHEMA _granary IS "
            + Sql.literal(LABEL)
            + "; SET LOCAL search_path = _granary, pg_temp; SET LOCAL check_function_bodies = off;"
            + read("drop-routines")
            + SCRIPT);
  }

  private static String script() {
    String files = FILES.stream().map(Installation::read).collect(joining("\n"));
    return SHARED_CALL
        .matcher(files)
        .replaceAll(
            call -> {
              String query = requireNonNull(SHARED.get(call.group(1)));
              for (String argument : Splitter.on(", ").split(call.group(2))) {
                query = query.replaceFirst("\\?", argument);
              }
              return Matcher.quoteReplacement(query);
            })
        .replaceAll(
            "LANGUAGE (plpgsql|sql)\\b", "$0 SET search_path = pg_catalog, _granary, pg_temp");
  }

  private static String read(String name) {
    return SqlFiles.read(Installation.class, name + ".sql");
  }
}
