package dev.granary.versioned.internal.read;

import dev.granary.schema.NativeOrder;
import dev.granary.sql.internal.postgres.NativeTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.meta.MetaTables;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds how the values of an image's own types compare, whether or not those are checked out. */
record ImageTypes(MetaTables meta, String repository, String shared) {
  private static final Pattern LABEL = Pattern.compile("E?'((?:[^']++|'')*+)'");

  /** The name of a domain's type, before the first of its clauses. */
  private static final Pattern BASE =
      Pattern.compile(
          "(?s)((?:\"[^\"]*+\"|[^\"])*?)(?: (?:COLLATE|DEFAULT|NOT NULL|CONSTRAINT|CHECK)\\b.*)?");

  Optional<NativeOrder> order(Part.Field field) {
    return field.builtIn() != null || field.type().matches("text|character varying.*")
        ? Optional.empty()
        : Optional.of(order(field.type(), field.base() != null));
  }

  private NativeOrder order(String name, boolean builtInBase) {
    SchemaObjects.Type own =
        meta.shared(shared).types().stream()
            .filter(type -> name.equals(type.name()) || name.equals(Sql.quote(type.name())))
            .findFirst()
            .orElse(null);
    if (own == null || own.text().startsWith("RANGE")) {
      return builtInBase ? new NativeOrder(name, List.of()) : installed(name);
    }
    Matcher base = BASE.matcher(own.text());
    if (own.domain() && base.matches()) {
      return order(base.group(1).strip(), builtInBase);
    }
    return !own.text().startsWith("ENUM")
        ? NativeTypes.AS_TEXT
        : new NativeOrder(
            Sql.quote(repository) + "." + Sql.quote(own.name()),
            LABEL
                .matcher(own.text())
                .results()
                .map(
                    label ->
                        (label.group().startsWith("E")
                                ? label.group(1).replace("\\\\", "\\")
                                : label.group(1))
                            .replace("''", "'"))
                .toList());
  }

  /** Any other type compares as the one of its name in the database, if that has an order. */
  private NativeOrder installed(String name) {
    return meta
        .texts(
            """
            SELECT format_type(t.oid, NULL) FROM pg_catalog.pg_type t
            WHERE t.oid = coalesce(to_regtype(?), to_regtype(?)) AND (t.typtype IN ('e', 'r', 'm')
              OR EXISTS (SELECT FROM pg_catalog.pg_enum WHERE enumtypid = t.typelem)
              OR EXISTS (SELECT FROM pg_catalog.pg_opclass JOIN pg_catalog.pg_am am ON am.oid = opcmethod
                         WHERE opcintype IN (t.oid, t.typelem) AND opcdefault AND amname = 'btree'))\
            """,
            name.contains(".") ? name : Sql.quote(repository) + "." + name,
            name)
        .stream()
        .findFirst()
        .map(type -> new NativeOrder(type, List.of()))
        .orElse(NativeTypes.AS_TEXT);
  }
}
