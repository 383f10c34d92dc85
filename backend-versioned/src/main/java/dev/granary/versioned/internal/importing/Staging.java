package dev.granary.versioned.internal.importing;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.internal.Failures;
import dev.granary.internal.Names;
import dev.granary.internal.Text;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.postgres.CopyText;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import dev.granary.versioned.MountHandler;
import dev.granary.versioned.MountHandler.Field;
import dev.granary.versioned.Source;
import dev.granary.versioned.internal.definition.Fragments;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.plugin.Plugins;
import dev.granary.versioned.internal.remote.Logins;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Copies the tables of a foreign database into temporary ones. */
final class Staging {
  private static final int BATCH_LENGTH = 1 << 20;

  private final MountHandler handler;
  private final MountHandler.Login login;
  private final Map<String, @Nullable Object> options;

  /** Checks what it can without connecting. */
  Staging(Source.Mount mount) {
    this.handler =
        Plugins.find(MountHandler.class, MountHandler::name, "mount handler", mount.handler());
    this.login =
        Logins.parse(mount.login())
            .orElseThrow(
                () ->
                    new BadInputException("A mount's login has the form user:password@host:port."));
    if (!(Json.parse(mount.options()).value() instanceof Map)) {
      throw new BadInputException("A mount's options must be a JSON object.");
    }
    try {
      this.options =
          new ObjectMapper()
              .readValue(
                  mount.options(), new TypeReference<LinkedHashMap<String, @Nullable Object>>() {});
    } catch (JsonProcessingException wrong) {
      throw new BadInputException("A mount's options must be a JSON object.", wrong);
    }
  }

  void load(MetaTables meta, Predicate<String> wanted) {
    handler.read(
        login,
        options,
        wanted,
        (name, fields, key, rows) -> {
          try {
            copy(meta, "pg_temp." + Sql.quote(Names.check("table", name)), fields, key, rows);
          } catch (BadInputException | ConstraintViolationException refused) {
            throw Failures.prefixed("Table " + Names.quote(name) + " of the mount: ", refused);
          }
        });
  }

  private static void copy(
      MetaTables meta,
      String table,
      List<Field> fields,
      List<String> key,
      Iterator<List<@Nullable String>> rows) {
    List<String> parts = new ArrayList<>();
    for (Field field : fields) {
      if (!Fragments.isContained(field.type())
          || meta.texts("SELECT 1 WHERE to_regtype(?) IS NOT NULL", field.type()).isEmpty()) {
        throw new BadInputException(
            "Column %s has the type %s, which this PostgreSQL lacks."
                .formatted(Names.quote(field.name()), Names.quote(field.type())));
      }
      parts.add(
          Sql.quote(Names.check("column", PostgresTypes.physical(field.name())))
              + " "
              + Fragments.checked(field.type()));
    }
    meta.connection()
        .executeOnce(
            "CREATE TABLE " + table + " (" + String.join(", ", parts) + ") ON COMMIT DROP");
    CopyText text = new CopyText();
    while (rows.hasNext()) {
      for (String cell : rows.next()) {
        if (cell != null && !Text.isStorable(cell)) {
          throw new BadInputException("A value holds a NUL or half a surrogate pair.");
        }
        text.add(ColumnType.TEXT, cell);
      }
      text.endLine();
      if (text.length() > BATCH_LENGTH || !rows.hasNext()) {
        text.send(meta.connection(), table);
      }
    }
    if (!key.isEmpty()) {
      meta.connection()
          .executeOnce(
              "ALTER TABLE "
                  + table
                  + " ADD PRIMARY KEY ("
                  + Sql.quote(key.stream().map(PostgresTypes::physical).toList())
                  + ")");
    }
  }
}
