package dev.granary.versioned.internal.meta;

import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.PostgresLease;
import dev.granary.sql.internal.postgres.table.CatalogQueries;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import dev.granary.value.Row;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Granary's own tables, through one transaction. For one thread. */
public final class MetaTables {
  /** With the connection's own settings, these give each value one text form on every server. */
  static final Map<String, String> SETTINGS =
      Map.of(
          "granary.writing",
          "objects",
          "lc_monetary",
          "C",
          "xmloption",
          "content",
          "row_security",
          "off",
          "quote_all_identifiers",
          "off",
          "array_nulls",
          "on",
          "jit",
          "off");

  private final SqlConnection connection;
  private final Definitions definitions;
  private final Set<ObjectIndex.Doubt> cleared;

  MetaTables(SqlConnection connection, Definitions definitions, Set<ObjectIndex.Doubt> cleared) {
    this.cleared = cleared;
    this.connection = connection;
    this.definitions = definitions;
  }

  public SqlConnection connection() {
    return connection;
  }

  /** The doubts about objects that this process has found groundless. */
  public Set<ObjectIndex.Doubt> cleared() {
    return cleared;
  }

  public ImageMapper images() {
    return ImageMapper.MAPPERS.on(connection);
  }

  public RepositoryMapper repositories() {
    return RepositoryMapper.MAPPERS.on(connection);
  }

  public MergeMapper merges() {
    return MergeMapper.MAPPERS.on(connection);
  }

  public ObjectIndex objects() {
    return ObjectIndex.MAPPERS.on(connection);
  }

  /** Sets what reading and writing objects relies on, for the rest of the transaction. */
  public void useExactText() {
    connection.executeOnce(PostgresLease.setLocal(SETTINGS));
  }

  /** Undoes what a user's SQL may have set. */
  public void resetSettings() {
    connection.executeOnce("RESET ROLE;" + Database.EXACT_TEXT + PostgresLease.setLocal(SETTINGS));
  }

  /**
   * Makes unqualified names, in what is run and in what the catalogue prints, those of a schema.
   */
  public void enter(String schema) {
    connection.executeOnce("SET LOCAL search_path = " + Sql.quote(schema) + ", public, pg_temp");
  }

  public TableDefinition table(String id) {
    return definitions.read(this, id, TableDefinition.class);
  }

  public SchemaObjects shared(String id) {
    return definitions.read(this, id, SchemaObjects.class);
  }

  /** Stores a definition, and returns its id. */
  public String store(Object definition) {
    String document = Json.of(definition).text();
    String id = Hashes.ofText(document);
    images().addDefinition(id, document);
    return id;
  }

  public void copyDefinition(String id, MetaTables source) {
    if (images().definition(id) == null) {
      images().addDefinition(id, Definitions.document(source, id));
    }
  }

  /** The first column of a query that has texts for its parameters. */
  public List<String> texts(String query, String... parameters) {
    return rows(1, query, parameters).stream().map(row -> row.get(0)).toList();
  }

  /** As {@link #texts}, for several columns, none of them null. */
  public List<List<String>> rows(int columns, String query, String... parameters) {
    return asTexts(connection.texts(sql(query, parameters), columns));
  }

  /** As {@link #rows}, for a long query of the catalogue whose parameter has a cast. */
  public List<List<String>> catalogRows(int columns, String query, String parameter) {
    return asTexts(
        connection.run(CatalogQueries.rows(sql(query, parameter), RowReader.ofTexts(columns))));
  }

  private static Sql sql(String query, String... parameters) {
    Sql sql = Sql.of(query);
    Stream.of(parameters).forEach(parameter -> sql.with(ColumnType.TEXT, parameter));
    return sql;
  }

  private static List<List<String>> asTexts(List<Row> rows) {
    return rows.stream()
        .map(row -> row.asMap().values().stream().map(String::valueOf).toList())
        .toList();
  }

  /** The literal of an array of numbers. */
  public static String array(Collection<Long> numbers) {
    return numbers.stream().map(String::valueOf).collect(Collectors.joining(",", "{", "}"));
  }
}
