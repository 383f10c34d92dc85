package dev.granary.versioned.internal.definition;

import static dev.granary.versioned.internal.definition.Fragments.checked;

import com.google.common.collect.Lists;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.definition.Part.Check;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.Part.ForeignKey;
import dev.granary.versioned.internal.definition.Part.PartIndex;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Creates the tables, types, indexes and constraints of an image in one schema, inside the caller's
 * transaction.
 */
public final class Ddl {
  private final SqlConnection connection;
  private final String schema;

  public Ddl(SqlConnection connection, String schema) {
    this.connection = connection;
    this.schema = schema;
  }

  public String qualified(String name) {
    return Sql.quote(schema) + "." + Sql.quote(name);
  }

  /** Makes a table and its partitions, with no more than the rows need. See {@link #complete}. */
  public void create(TableDefinition table) {
    for (Part part : table.parts()) {
      run(
          "CREATE %sTABLE %s (%s)%s%s"
              .formatted(
                  part.unlogged() ? "UNLOGGED " : "",
                  qualified(part.name()),
                  part.columns().stream().map(this::define).collect(Collectors.joining(", ")),
                  optional(" PARTITION BY ", part.partitionKey()),
                  part.options().isEmpty()
                      ? ""
                      : " WITH (" + checked(String.join(", ", part.options())) + ")"));
      if (part.parent() != null) {
        alter(
            part.parent(),
            "ATTACH PARTITION " + qualified(part.name()) + optional(" ", part.bound()));
      }
      if (part.comment() != null) {
        comment("TABLE " + qualified(part.name()), part.comment());
      }
      for (Field field : part.columns()) {
        field
            .settings()
            .forEach(
                setting ->
                    alter(
                        part.name(),
                        "ALTER " + Sql.quote(field.name()) + " SET " + checked(setting)));
        if (field.comment() != null) {
          comment(
              "COLUMN " + qualified(part.name()) + "." + Sql.quote(field.name()), field.comment());
        }
      }
    }
  }

  /**
   * Adds indexes and checks. Partitions come first, so that each parent takes over theirs, names
   * and all.
   */
  public void complete(TableDefinition table) {
    for (Part part : Lists.reverse(table.parts())) {
      part.indexes().forEach(index -> add(part, index));
      part.checks().forEach(check -> add(part, check));
    }
  }

  /** Drops the rules of a table that its next definition lacks, or that its next rows may break. */
  public void loosen(Part from, Part to) {
    from.checks().stream()
        .filter(check -> !check.valid() || !to.checks().contains(check))
        .forEach(check -> dropConstraint(from, check.name()));
    for (PartIndex index : from.indexes()) {
      if (!to.indexes().contains(index) && index.constraint()) {
        dropConstraint(from, index.name());
      } else if (!to.indexes().contains(index)) {
        run("DROP INDEX " + qualified(index.name()));
      }
    }
    changeColumns(from, to, (was, is) -> was.notNull() && !is.notNull(), field -> "DROP NOT NULL");
    changeColumns(
        from,
        to,
        (was, is) -> !Objects.equals(was.expression(), is.expression()),
        field -> "DROP DEFAULT");
  }

  /** The counterpart of {@link #loosen}, once the rows are in place. */
  public void tighten(Part from, Part to) {
    changeColumns(from, to, (was, is) -> !was.notNull() && is.notNull(), field -> "SET NOT NULL");
    changeColumns(
        from,
        to,
        (was, is) -> is.expression() != null && !is.expression().equals(was.expression()),
        field -> optional("SET DEFAULT ", field.expression()));
    to.indexes().stream()
        .filter(index -> !from.indexes().contains(index))
        .forEach(index -> add(to, index));
    to.checks().stream()
        .filter(check -> !check.valid() || !from.checks().contains(check))
        .forEach(check -> add(to, check));
    if (!Objects.equals(from.comment(), to.comment())) {
      comment("TABLE " + qualified(to.name()), to.comment());
    }
    for (int at = 0; at < to.columns().size(); at++) {
      Field field = to.columns().get(at);
      if (!Objects.equals(from.columns().get(at).comment(), field.comment())) {
        comment("COLUMN " + qualified(to.name()) + "." + Sql.quote(field.name()), field.comment());
      }
    }
  }

  public void add(Part part, ForeignKey key) {
    String target =
        key.targetSchema() == null
            ? qualified(key.target())
            : Sql.quote(key.targetSchema()) + "." + Sql.quote(key.target());
    addConstraint(
        part,
        key.name(),
        checked(key.beforeTarget()) + " REFERENCES " + target + checked(key.afterTarget()),
        key.comment());
  }

  public void inherit(Part part) {
    part.inherits().forEach(parent -> alter(part.name(), "INHERIT " + qualified(parent)));
  }

  public void create(SchemaObjects.Type type) {
    String subject = (type.domain() ? "DOMAIN " : "TYPE ") + qualified(type.name());
    run("CREATE " + subject + " AS " + checked(type.text()));
    comment(subject, type.comment());
  }

  /** Makes or changes a sequence, and leaves it without an owner. See {@link #own}. */
  public void define(SchemaObjects.Sequence sequence, boolean exists) {
    String subject = "SEQUENCE " + qualified(sequence.name());
    run(
        (exists ? "ALTER " : "CREATE ")
            + subject
            + " "
            + checked(sequence.options())
            + " OWNED BY NONE");
    comment(subject, sequence.comment());
  }

  public void own(SchemaObjects.Sequence sequence) {
    if (sequence.table() != null && sequence.column() != null) {
      run(
          "ALTER SEQUENCE "
              + qualified(sequence.name())
              + " OWNED BY "
              + qualified(sequence.table())
              + "."
              + Sql.quote(sequence.column()));
    }
  }

  private void add(Part part, PartIndex index) {
    if (index.constraint()) {
      addConstraint(part, index.name(), checked(index.text()), index.constraintComment());
    } else {
      run(
          "CREATE %sINDEX %s ON %s %s"
              .formatted(
                  index.unique() ? "UNIQUE " : "",
                  Sql.quote(index.name()),
                  qualified(part.name()),
                  checked(index.text())));
    }
    if (!index.options().isEmpty() && part.partitionKey() == null) {
      run(
          "ALTER INDEX "
              + qualified(index.name())
              + " SET ("
              + checked(String.join(", ", index.options()))
              + ")");
    }
    if (index.clustered()) {
      alter(part.name(), "CLUSTER ON " + Sql.quote(index.name()));
    }
    if (index.comment() != null) {
      comment("INDEX " + qualified(index.name()), index.comment());
    }
  }

  private void add(Part part, Check check) {
    addConstraint(part, check.name(), checked(check.text()), check.comment());
  }

  private void addConstraint(Part part, String name, String text, @Nullable String comment) {
    alter(part.name(), "ADD CONSTRAINT " + Sql.quote(name) + " " + text);
    if (comment != null) {
      comment("CONSTRAINT " + Sql.quote(name) + " ON " + qualified(part.name()), comment);
    }
  }

  private void dropConstraint(Part part, String name) {
    alter(part.name(), "DROP CONSTRAINT " + Sql.quote(name));
  }

  private void changeColumns(
      Part from, Part to, BiPredicate<Field, Field> differs, Function<Field, String> change) {
    for (int at = 0; at < to.columns().size(); at++) {
      Field field = to.columns().get(at);
      if (differs.test(from.columns().get(at), field)) {
        alter(to.name(), "ALTER " + Sql.quote(field.name()) + " " + change.apply(field));
      }
    }
  }

  private String define(Field field) {
    String start =
        Sql.quote(field.name())
            + " "
            + checked(field.type())
            + optional(" COLLATE ", field.collation())
            + (field.notNull() ? " NOT NULL" : "");
    Part.Identity identity = field.identity();
    if (identity != null) {
      return start
          + " GENERATED %s AS IDENTITY (SEQUENCE NAME %s %s)"
              .formatted(
                  identity.always() ? "ALWAYS" : "BY DEFAULT",
                  qualified(identity.sequence()),
                  checked(identity.options()));
    }
    return start
        + (field.computed() == null
            ? optional(" DEFAULT ", field.expression())
            : optional(" GENERATED ALWAYS AS (", field.expression())
                + ") "
                + checked(field.computed()));
  }

  private void comment(String subject, @Nullable String comment) {
    run("COMMENT ON " + subject + " IS " + (comment == null ? "NULL" : Sql.literal(comment)));
  }

  private void alter(String table, String change) {
    run("ALTER TABLE " + qualified(table) + " " + change);
  }

  private void run(String sql) {
    connection.executeOnce(sql);
  }

  private static String optional(String words, @Nullable String sql) {
    return sql == null ? "" : words + checked(sql);
  }
}
